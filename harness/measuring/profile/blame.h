/* Charging each wait to the stacks that held its lock meanwhile, a slice at a time. */
#ifndef LB_PROFILE_BLAME_H
#define LB_PROFILE_BLAME_H

#include "measuring/profile/holders.h"
#include "measuring/profile/spans.h"

/* LB_SLICE_MS of the run, or less at its end. */
struct lb_slice {
    const struct lb_ledger *ledger;
    const struct lb_holders *holders;
    uint64_t start; /* by the coarse clock */
    double seconds;
    bool is_busy;
    lb_span_list spans; /* They may reach beyond it, and get sorted. */
};

/* Adds what happened in the slice to the totals' stacks, and to its current period. */
void lb_charge_slice(struct lb_slice *slice, struct lb_span_totals *totals);

#endif
