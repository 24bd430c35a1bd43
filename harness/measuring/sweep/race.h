/* The runner of `race`: each trial is one run of the user's program. */
#ifndef LB_SWEEP_RACE_H
#define LB_SWEEP_RACE_H

#include "measuring/sweep/runner.h"

/*
 * Makes the runner. A failed run's output stays in `folder`/output. If the first good run on
 * another lock has not used it, the runner ends lockbench, naming the cause: the race would be of
 * equals.
 */
struct lb_runner lb_race_runner(const struct lb_plan *plan, const struct lb_topology *topology,
                                const char *folder, lb_rows earlier);

#endif
