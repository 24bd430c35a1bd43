/* From the arguments of `run` or `race` to a plan. */
#ifndef LB_PLAN_MAKE_H
#define LB_PLAN_MAKE_H

#include "measuring/plan/plan.h"

/* Loads the locks that --locks and --plugin name. Ends the program on a bad name or plug-in. */
lb_lock_list lb_locks_to_run(const struct lb_arguments *arguments);
/*
 * Reads the options that `run` and `race` share. The plan has no locks and no scenarios yet. Ends
 * the program on a bad value.
 */
struct lb_plan lb_begin_plan(const struct lb_arguments *arguments,
                             const struct lb_topology *topology);
/* Gives the plan its locks. Ends the program if --baseline is not among them. */
void lb_enter_locks(struct lb_plan *plan, const struct lb_arguments *arguments, lb_lock_list locks);
/* The value of an option that is a time of at most a day. Ends the program if it is bad. */
uint64_t lb_time_option(const struct lb_arguments *arguments, enum lb_option option, uint64_t min);

#endif
