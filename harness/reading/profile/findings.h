/* What a profile comes to, in figures and in words, and what to do next. */
#ifndef LB_PROFILE_FINDINGS_H
#define LB_PROFILE_FINDINGS_H

#include "format/swap.h"
#include "reading/profile/parties.h"

/* With a smaller saving, even a perfect lock would hardly be noticed. */
#define LB_NEGLIGIBLE 0.05

/* What a family's waits mean. Only the first kind is known to slow the program down. */
enum lb_waiting { LB_CONTENTION, LB_PARKED, LB_UNFINISHED, LB_UNCLEAR, LB_WAITINGS };

/* As the tables have them. */
extern const char *const lb_waiting_names[LB_WAITINGS];

/* What is found of one family. */
struct lb_finding {
    const struct lb_family *family;
    lb_site site;
    lb_parties holders, waiters;
    enum lb_waiting waiting;
    double saving; /* see gain.h; NAN unless it is contention */
};

typedef LB_LIST(struct lb_finding) lb_finding_list;

struct lb_next_command {
    const char *purpose; /* a sentence; NULL if there is no such suggestion */
    const char *command; /* for a shell; "" if there is none to give */
};

struct lb_findings {
    const struct lb_profile *profile;
    lb_finding_list families; /* in the profile's order */
    double saving;            /* without all of them */
    lb_finding_list waits; /* seen from outside: those for locks first, and those for work last */
    struct lb_finding contention; /* the sum of those that are contention */
    lb_finding_list locks;        /* the families, and the waits for locks, by time lost */
    const char *summary;          /* the command, and how long it ran */
    lb_strings answer;            /* sentences, of which the first is the verdict */
    lb_strings notes;
    struct lb_next_command race, run;
};

/* The figures and the summary. */
struct lb_findings lb_findings_of(const struct lb_profile *profile);
/* Adds the next steps. `fields` name the locks that a race would try. */
void lb_add_suggestions(struct lb_findings *findings, const lb_strings fields[LB_TARGETS]);
/* A family's time lost, as a percentage of the threads' time. */
double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family);
/* The same as a fraction, of the threads that waited for a lock that was seen from outside. */
double lb_lost_share(const struct lb_family *family);
/* Whether such contention is worth a verdict. */
bool lb_matters(const struct lb_profile *profile, const struct lb_finding *wait);

#endif
