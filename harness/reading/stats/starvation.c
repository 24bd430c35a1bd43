#include "reading/stats/starvation.h"

#include <math.h>

#include "reading/stats/metrics.h"

/*
 * With no timed waits, the counts bound the longest: some thread got in no more often than the
 * mean.
 */
static double longest_wait_ns(const struct lb_row *row, enum lb_side side, double threads)
{
    const struct lb_measurement *measured = &row->measured;
    if (!isnan(measured->wait_ns[side][LB_LONGEST]))
        return measured->wait_ns[side][LB_LONGEST];
    return measured->seconds * 1e9 / (floor(measured->operations[side] / threads) + 1) -
           row->scenario.hold_ns - row->scenario.think_ns;
}

bool lb_trial_starved(const struct lb_row *row, enum lb_side side)
{
    const struct lb_measurement *measured = &row->measured;
    const double threads[LB_SIDES] = {row->scenario.readers, row->scenario.writers};
    const enum lb_side other = lb_other_side(side);
    if (!(threads[side] > 0 && threads[other] > 0) || lb_has_stall(&row->scenario))
        return false;
    /* A paced writer is meant to do little, so it is judged by its schedule. */
    if (side == LB_WRITE && !isnan(measured->writes_due))
        return lb_trial_metric(measured, LB_DELIVERED) < 10 ||
               measured->wait_ns[side][LB_LONGEST] >= 0.9 * measured->seconds * 1e9;
    const double share = (measured->operations[side] / threads[side]) /
                         (measured->operations[other] / threads[other]);
    const double longest_ns = longest_wait_ns(row, side, threads[side]);
    const double longest = longest_ns / (measured->seconds * 1e9);
    const double time_slices_ns = 10e6; /* the scheduler alone can cause a shorter wait */
    return share <= 0 || (share < 1 && longest >= 0.9) ||
           (share < 0.1 && longest >= 0.2 && longest_ns >= time_slices_ns);
}
