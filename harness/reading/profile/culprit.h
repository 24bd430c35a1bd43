/* The sentences on the lock that costs most: who holds it, why, and what to do. */
#ifndef LB_PROFILE_CULPRIT_H
#define LB_PROFILE_CULPRIT_H

#include "reading/profile/findings.h"

/* "1.2 s". */
const char *lb_seconds_text(double seconds);
/* "mutex at put (table.c:12) < main". */
const char *lb_lock_text(const struct lb_finding *finding);
/* A holder's or waiter's first functions. */
const char *lb_party_text(const struct lb_profile *profile, const struct lb_party *party);
/* Adds the sentences on a family or a wait. */
void lb_add_culprit(lb_strings *answer, const struct lb_findings *findings,
                    const struct lb_finding *worst);

#endif
