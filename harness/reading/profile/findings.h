/* What a profile comes to, in words, and what to do next. */
#ifndef LB_PROFILE_FINDINGS_H
#define LB_PROFILE_FINDINGS_H

#include "format/profile.h"

struct lb_next_step {
    const char *purpose; /* a sentence */
    const char *command; /* for a shell; "" if there is none to give */
};

struct lb_findings {
    const char *summary; /* the command, and how long it ran */
    const char *verdict; /* whether locks are the problem */
    struct lb_next_step race, run;
};

/* `field` names the locks that a race would try. The profile has at least one family. */
struct lb_findings lb_findings_of(const struct lb_profile *profile, lb_strings field);

/* A family's time lost, as a percentage of the threads' time. */
double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family);
/* A frame in words: "put (table.c:12)". */
const char *lb_frame_text(struct lb_frame_name frame);
/* A whole stack in words, with " < " between a function and its caller. */
const char *lb_site_text(lb_site site);
/* The same for its first few frames beyond the standard library's wrappers. */
const char *lb_short_site_text(lb_site site);

#endif
