/* What --dry-run prints. */
#ifndef LB_SWEEP_DRY_RUN_H
#define LB_SWEEP_DRY_RUN_H

#include "measuring/plan/plan.h"

/* Prints the planned trials as CSV, in the order that they would run. Errors stay on stdout. */
void lb_print_plan(const struct lb_plan *plan);

#endif
