/* From the arguments of `run` to a plan. */
#ifndef LB_PLAN_MAKE_H
#define LB_PLAN_MAKE_H

#include "measuring/plan/plan.h"

/* Loads the locks that --locks and --plugin name. Ends the program on a bad name or plug-in. */
lb_lock_list lb_locks_to_run(const struct lb_arguments *arguments);
/* Reads all other options. Ends the program on a bad value. */
struct lb_plan lb_make_plan(const struct lb_arguments *arguments, lb_lock_list locks,
                            const struct lb_topology *topology);

#endif
