/* What /proc/stat says that some CPUs have done since the machine started. */
#ifndef LB_MACHINE_CPU_TIMES_H
#define LB_MACHINE_CPU_TIMES_H

#include "base/pool.h"

/* In seconds, summed over the CPUs. Each CPU's figures are rounded down to a tick. */
struct lb_cpu_times {
    double idle;       /* NAN, like the others, if a CPU is not listed */
    double interrupts; /* handling them */
    double stolen;     /* ready to run, while the hypervisor ran something else */
};

/* Reads the file under `root`, which is "" except in tests. */
struct lb_cpu_times lb_cpu_times_so_far(const char *root, lb_numbers cpus);
/* The length of that tick in seconds: a hundredth, nearly everywhere. */
double lb_cpu_times_tick(void);

#endif
