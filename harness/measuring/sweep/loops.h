/* The runner of `run`: trials of our own loops. */
#ifndef LB_SWEEP_LOOPS_H
#define LB_SWEEP_LOOPS_H

#include "measuring/sweep/runner.h"

/* Makes the runner, and warns if the plan asks for less work than can be made. */
struct lb_runner lb_loop_runner(const struct lb_plan *plan, const struct lb_topology *topology,
                                struct lb_calibration calibration);

#endif
