/* What a profile comes to, in figures and in words, and what to do next. */
#ifndef LB_PROFILE_FINDINGS_H
#define LB_PROFILE_FINDINGS_H

#include "format/swap.h"
#include "reading/profile/parties.h"

/* What a family's waits mean. Only the first kind slows the program down. */
enum lb_waiting { LB_CONTENTION, LB_PARKED, LB_UNFINISHED };

/* What is found of one family. */
struct lb_finding {
    const struct lb_family *family;
    lb_site site;
    lb_parties holders, waiters;
    enum lb_waiting waiting;
    double saving; /* see gain.h; NAN unless it is contention */
};

struct lb_next_step {
    const char *purpose; /* a sentence */
    const char *command; /* for a shell; "" if there is none to give */
};

struct lb_findings {
    const struct lb_profile *profile;
    LB_LIST(struct lb_finding) families; /* in the profile's order */
    double saving;                       /* without all of them */
    const char *summary;                 /* the command, and how long it ran */
    lb_strings answer;                   /* sentences, of which the first is the verdict */
    lb_strings notes;
    struct lb_next_step race, run;
};

/* The figures and the summary. The profile has at least one family. */
struct lb_findings lb_findings_of(const struct lb_profile *profile);
/* Adds the next steps. `fields` name the locks that a race would try. */
void lb_suggest_steps(struct lb_findings *findings, const lb_strings fields[LB_TARGETS]);
/* A family's time lost, as a percentage of the threads' time. */
double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family);

#endif
