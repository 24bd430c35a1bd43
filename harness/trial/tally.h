/* From the workers' counts to a trial's figures. */
#ifndef LB_TRIAL_TALLY_H
#define LB_TRIAL_TALLY_H

#include "trial/trial.h"

/* Fills in operations, rate, fairness and waits. measured->seconds must be set.
 * The first worker's histograms become the totals. */
void lb_tally(const struct lb_load *load, struct lb_worker *const workers[],
              struct lb_measurement *measured);

/* What is wrong with the workload's data, or NULL. */
const char *lb_find_violation(const struct lb_store *store, struct lb_worker *const workers[],
                              uint32_t count);

#endif
