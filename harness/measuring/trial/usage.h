/* The CPU time and context switches of a trial, read at each end of the window. */
#ifndef LB_TRIAL_USAGE_H
#define LB_TRIAL_USAGE_H

#include <pthread.h>
#include <stdint.h>

/* The totals of all threads but the caller, who is the controller. */
struct lb_usage {
    int64_t cpu_us, voluntary_switches, involuntary_switches;
    int64_t own_cpu_us; /* the caller's */
};

/*
 * The kernel's count for a running thread lags by up to a tick, until its clock is read. This reads
 * the clocks of as many threads as it can within `budget_ns`.
 */
void lb_refresh_usage(const pthread_t threads[], uint32_t count, uint64_t budget_ns);

/* One snapshot of all threads, so that it can be taken at the very edge of the window. */
struct lb_usage lb_usage_so_far(void);

/* How often the calling thread has slept. */
int64_t lb_own_sleeps(void);

#endif
