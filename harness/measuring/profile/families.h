/* From the ledger that a profiled program wrote to the rows of its profile. */
#ifndef LB_PROFILE_FAMILIES_H
#define LB_PROFILE_FAMILIES_H

#include "measuring/profile/totals.h"

/*
 * Adds the families and their frames, unnamed, to a profile that has its periods. The program could
 * have written anything to the ledger, so no number in it is trusted as an index.
 */
void lb_add_families(struct lb_profile *profile, const struct lb_ledger *ledger,
                     struct lb_span_totals *totals);

#endif
