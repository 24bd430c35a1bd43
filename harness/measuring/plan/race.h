/* The one scenario of a race. */
#ifndef LB_PLAN_RACE_H
#define LB_PLAN_RACE_H

#include "measuring/plan/plan.h"

/*
 * Fills plan->race and plan->scenarios. Ends the program on a bad value, or a program that
 * will not do.
 */
void lb_lay_out_race(struct lb_plan *plan, const struct lb_arguments *arguments, lb_catalog catalog,
                     const struct lb_topology *topology);

#endif
