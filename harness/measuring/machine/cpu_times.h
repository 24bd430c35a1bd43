/* What the kernel says that some CPUs, or our own processes, have done so far. */
#ifndef LB_MACHINE_CPU_TIMES_H
#define LB_MACHINE_CPU_TIMES_H

#include <sys/resource.h>

#include "base/pool.h"

/* In seconds, summed over the CPUs. Each CPU's figures are rounded down to a tick. */
struct lb_cpu_times {
    double idle;       /* NAN, like the others, if a CPU is not listed */
    double interrupts; /* handling them */
    double stolen;     /* ready to run, while the hypervisor ran something else */
};

/* Reads /proc/stat under `root`, which is "" except in tests. */
struct lb_cpu_times lb_cpu_times_so_far(const char *root, lb_numbers cpus);
/* The length of that tick in seconds: a hundredth, nearly everywhere. */
double lb_cpu_times_tick(void);

/*
 * What getrusage says of RUSAGE_SELF, RUSAGE_THREAD or RUSAGE_CHILDREN. It cannot fail for
 * those.
 */
struct rusage lb_usage_of(int who);
/* The user and system time of such a reading, together. */
int64_t lb_cpu_us(const struct rusage *usage);

#endif
