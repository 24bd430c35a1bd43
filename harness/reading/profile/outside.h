/* The sentences on what was seen from outside. */
#ifndef LB_PROFILE_OUTSIDE_H
#define LB_PROFILE_OUTSIDE_H

#include "reading/profile/findings.h"

/* A sentence for each deadlock. */
lb_strings lb_deadlock_verdicts(const struct lb_profile *profile);
/* What one of a deadlock's threads waits for. */
const char *lb_stuck_text(const struct lb_deadlock *deadlock, size_t thread);

/* The wait to name in the verdict, or NULL if contention does not matter there. */
const struct lb_finding *lb_worst_wait(const struct lb_findings *findings);
/* Adds the sentences on it. */
void lb_add_worst_wait(lb_strings *answer, const struct lb_findings *findings,
                       const struct lb_finding *worst);
/* Whether any wait is long and may be for a lock. */
bool lb_has_telling_wait(const struct lb_findings *findings);

/* Sentences on what may be contention, but could not be judged. */
lb_strings lb_doubts_of(const struct lb_findings *findings);
/* Adds a sentence on the waits that are no contention, if they are long. */
void lb_add_waits_for_work(lb_strings *answer, const struct lb_findings *findings);

#endif
