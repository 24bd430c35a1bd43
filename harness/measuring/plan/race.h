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
/* Whether the user has left the field to be chosen by what the program uses. */
bool lb_names_no_field(const struct lb_arguments *arguments);
/* Makes `native` and the race's fields the plan's locks. Call it again if a field changes. */
void lb_enter_fields(struct lb_plan *plan, const struct lb_arguments *arguments);
/* A race's second stage: as many rounds again, with the best of each target together. */
struct lb_plan lb_plan_final(const struct lb_plan *plan, struct lb_lock_swap pair,
                             lb_strings contenders);

#endif
