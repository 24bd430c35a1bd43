/* The benchmarks of lockbench-micro. Failing to register one ends the program. */
#ifndef LB_MICRO_BENCHMARKS_H
#define LB_MICRO_BENCHMARKS_H

#include "measuring/catalog/catalog.h"

/* Registers FAMILY/LOCK for each lock of the catalog that has been loaded. */
void lb_register_lock_benchmarks(lb_catalog catalog);
/* Registers PROBLEM/VARIANT for each coordination problem. */
void lb_register_problems(void);

#endif
