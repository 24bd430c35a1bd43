#ifndef LB_STATS_CELL_H
#define LB_STATS_CELL_H

#include "stats/summary.h"

/* A trial, and which of its group's rounds it belongs to. */
struct lb_placed_row {
    const struct lb_row *row;
    size_t round;
};

/* From all trials of one lock in one scenario; there is at least one. */
struct lb_cell lb_make_cell(const struct lb_placed_row trials[], size_t count, size_t rounds);

/* Whether the trial, one with dedicated roles, starved that side. */
bool lb_trial_starved(const struct lb_row *row, enum lb_side side);

#endif
