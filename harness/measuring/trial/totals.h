/* From the workers' counts to a trial's figures. */
#ifndef LB_TRIAL_TOTALS_H
#define LB_TRIAL_TOTALS_H

#include "engine/worker.h"
#include "format/row.h"
#include "measuring/trial/scenario.h"

/*
 * Fills in operations, rate, fairness and waits, given measured->seconds. The first worker's
 * histograms become the totals.
 */
void lb_add_up(const struct lb_scenario_plan *scenario, struct lb_worker *const workers[],
               struct lb_measurement *measured);

#endif
