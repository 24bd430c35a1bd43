/* Carries out a plan, round by round. */
#ifndef LB_SWEEP_SWEEP_H
#define LB_SWEEP_SWEEP_H

#include "plan/plan.h"
#include "results/journal.h"

/*
 * Runs each trial that `earlier` lacks, then whatever --precision asks for. Returns NULL, or why it
 * had to stop.
 */
const char *lb_sweep(const struct lb_plan *plan, const struct lb_topology *topology,
                     struct lb_calibration calibration, lb_rows earlier,
                     struct lb_journal *journal);

/* The planned trials as CSV, in the order that they would run. */
void lb_print_plan(const struct lb_plan *plan);

#endif
