/* Multiplying the options' lists into scenarios. */
#ifndef LB_PLAN_GRID_H
#define LB_PLAN_GRID_H

#include "measuring/plan/plan.h"

/*
 * Fills plan->scenarios and their timing. Ends the program on a bad value, or if the plan's locks
 * and rounds, which must be known, would make too many trials.
 */
void lb_lay_out_grid(struct lb_plan *plan, const struct lb_arguments *arguments,
                     const struct lb_topology *topology);

/* The value of --threads as numbers. Ends the program if it is bad. */
lb_numbers lb_thread_counts(const char *text);
/* The CPUs of an option such as --cpus; none if it is absent. Ends the program if it is bad. */
lb_numbers lb_listed_cpus(const struct lb_arguments *arguments, enum lb_option option,
                          const struct lb_topology *topology);

#endif
