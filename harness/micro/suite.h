/* The benchmarks of lockbench-micro. */
#ifndef LB_MICRO_SUITE_H
#define LB_MICRO_SUITE_H

#include <lockbench/micro.h>

#include "catalog/catalog.h"
#include "machine/topology.h"

/* Threads are pinned as by `lockbench run --pin cores`. */
void lb_micro_use_topology(const struct lb_topology *topology);
size_t lb_micro_cpu_count(void);
/* Both fail the run if they cannot. Thread 0 is the program's own, so it must be freed again. */
void lb_micro_pin(struct lb_micro *state);
void lb_micro_unpin(struct lb_micro *state);

/* lb_micro_register, or else the end of the program. */
void lb_micro_add(struct lb_micro_benchmark benchmark);

void lb_register_lock_benchmarks(lb_catalog catalog);
void lb_register_problems(void);

#endif
