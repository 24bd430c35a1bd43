/* From the ledger that a profiled program wrote to the rows of its profile. */
#ifndef LB_PROGRAM_FAMILIES_H
#define LB_PROGRAM_FAMILIES_H

#include "format/profile.h"
#include "preload/common/ledger.h"

/*
 * Adds the families and `thread_seconds` to a profile that has its other times. The program could
 * have written anything to the ledger, so no number in it is trusted as an index.
 */
void lb_add_families(struct lb_profile *profile, const struct lb_ledger *ledger);

#endif
