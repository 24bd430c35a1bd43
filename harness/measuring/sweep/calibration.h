/* A run's calibration. A resumed run keeps it, so that all its trials do the same work. */
#ifndef LB_SWEEP_CALIBRATION_H
#define LB_SWEEP_CALIBRATION_H

#include "base/json.h"
#include "measuring/plan/plan.h"

/* The one in machine.json; or else a new one, of what the plan needs, which is put there. */
struct lb_calibration lb_calibration_of(json_t *machine, const struct lb_plan *plan,
                                        const struct lb_topology *topology);

#endif
