#ifndef LB_PLAN_GRID_H
#define LB_PLAN_GRID_H

#include "plan/plan.h"

/* Multiplies the lists into plan->points. The locks and rounds must be known, for the limit. */
void lb_lay_out_grid(struct lb_plan *plan, const struct lb_arguments *arguments,
                     const struct lb_topology *topology);

#endif
