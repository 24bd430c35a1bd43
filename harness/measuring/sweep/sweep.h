/* Carries out a plan, round by round. */
#ifndef LB_SWEEP_SWEEP_H
#define LB_SWEEP_SWEEP_H

#include "measuring/plan/plan.h"
#include "measuring/sweep/journal.h"

/* The trials so far of one lock in one scenario. */
struct lb_history {
    LB_LIST(bool) done;    /* by round, from 0 */
    LB_LIST(double) rates; /* of the trials that were ok */
    bool failed;           /* some trial was not ok */
    bool given_up;         /* it hung or crashed, so it gets no more trials */
};

/*
 * Says whether a scenario should get another round, from the history of each of the plan's
 * locks.
 */
typedef bool lb_wants_round(const struct lb_plan *plan, const struct lb_history histories[]);

/*
 * Runs each trial that `earlier` lacks and then, under --precision, the rounds that are wanted.
 * Returns NULL, or why it had to stop. An earlier row that is not of this plan ends the program.
 */
const char *lb_sweep(const struct lb_plan *plan, const struct lb_topology *topology,
                     struct lb_calibration calibration, lb_rows earlier, struct lb_journal *journal,
                     lb_wants_round *wants_round);

#endif
