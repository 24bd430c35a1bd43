/*
 * How much of a trial's CPU time the host or other work took.
 *
 * Time that our threads did not use is no disturbance if they slept through it, and the kernel
 * tells idle time only to 10 ms. So the loss is known exactly only where no CPU could go idle. If
 * retries followed that figure, spinning locks would get second chances that sleeping locks do not.
 * They follow a second figure, which counts only what can be seen whether a lock sleeps or not.
 */
#ifndef LB_TRIAL_DISTURBANCE_H
#define LB_TRIAL_DISTURBANCE_H

#include <pthread.h>
#include <sys/types.h>

#include "measuring/machine/cpu_times.h"
#include "measuring/trial/trial.h"
#include "measuring/trial/usage.h"

/* The percentages are of the time of the trial's CPUs. */
struct lb_disturbance {
    double known_pct;            /* all that is known to have been taken */
    double impartial_pct;        /* the part of that which would show under any lock */
    double delay_per_wake_up_ns; /* for calibration; not finite if it is unknown */
};

/* The kernel's counters at one edge of the window. */
struct lb_counters {
    uint64_t at_ns;      /* the edge */
    uint64_t reading_ns; /* how far from it `cpus` may have been read */
    struct lb_usage usage;
    struct lb_cpu_times cpus;
    double delay_seconds;  /* that workers waited for a CPU of their own; NAN if they share CPUs */
    double helper_seconds; /* CPU time of threads that the lock started, such as one that frees */
};

struct lb_watch {
    const struct lb_scenario_plan *scenario;
    double wake_up_ns;
    const pthread_t *threads;
    lb_numbers cpus;  /* each once */
    int *delay_files; /* each worker's schedstat, or NULL if workers share CPUs */
    bool has_helpers; /* the lock has started threads, which may keep such workers waiting */
};

/* For the controller, once the workers have started. What cannot be opened goes unwatched. */
struct lb_watch lb_watch_trial(const struct lb_trial *trial, const pthread_t threads[],
                               const pid_t thread_ids[]);
/* Reads all but the times and `usage`. That is too slow for the very edge, so do it outside. */
void lb_read_counters(const struct lb_watch *watch, struct lb_counters *counters);
/* The disturbance between two readings. `slept` says which workers ever slept in their loops. */
struct lb_disturbance lb_disturbance_between(const struct lb_watch *watch,
                                             struct lb_counters before, struct lb_counters after,
                                             const bool slept[]);

#endif
