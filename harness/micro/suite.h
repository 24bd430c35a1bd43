/* What the benchmarks of lockbench-micro share: their CPUs, and their registration. */
#ifndef LB_MICRO_SUITE_H
#define LB_MICRO_SUITE_H

#include <lockbench/micro.h>

#include "measuring/machine/topology.h"

/* Call first. Threads will be placed as by `lockbench run --pin cores`. */
void lb_micro_use_topology(const struct lb_topology *topology);
/* How many CPUs may be used. */
size_t lb_micro_cpu_count(void);
/* Pins the calling thread, or fails the run. */
void lb_micro_pin(struct lb_micro *state);
/* Frees it again, or fails the run. Thread 0 is the program's own, so it must not stay pinned. */
void lb_micro_unpin(struct lb_micro *state);

/* Registers a benchmark, or ends the program. */
void lb_micro_add(struct lb_micro_benchmark benchmark);

#endif
