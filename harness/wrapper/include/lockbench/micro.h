/* Google Benchmark, from C. No exception leaves these functions. */
#ifndef LOCKBENCH_MICRO_H
#define LOCKBENCH_MICRO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One thread's view of one run. */
struct lb_micro;

typedef void lb_micro_function(struct lb_micro *state, void *user);

struct lb_micro_benchmark {
    const char *name;
    lb_micro_function *run; /* on every thread; it must contain one LB_MICRO_LOOP */
    void *user;
    /* Optional; on thread 0, before and after all threads of every run, calibration included. */
    lb_micro_function *set_up, *tear_down;
    /* Optional; the benchmark is run for each argument and each thread count. */
    const int64_t *arguments;
    size_t argument_count;
    const uint32_t *threads;
    size_t thread_count;
};

/* Copies what it needs. Returns 0, EINVAL (no name or run, a bad thread count), or ENOMEM. */
int lb_micro_register(const struct lb_micro_benchmark *benchmark);

/*
 * Takes every --benchmark_* flag and runs what is registered. Returns an exit status: 0, 1 if a
 * benchmark reported an error or the output could not be written, or 2 for a bad flag or a filter
 * that matches nothing.
 * Each run gets the counters ns_per_op and items_per_second: all threads' iterations against
 * wall-clock time, whatever the version of the library.
 */
int lb_micro_main(int argc, char *argv[]);

/* Repeats the statement after it. The count is a local variable, so a turn costs no call. */
#define LB_MICRO_LOOP(state)                                                                       \
    for (uint64_t lb_micro_left = lb_micro_begin(state); lb_micro_left > 0 || lb_micro_end(state); \
         lb_micro_left--)

/* The start of that loop. Returns the iterations to do now, which is 0 after an error. */
uint64_t lb_micro_begin(struct lb_micro *state);
/* The end of that loop. It always returns false. */
bool lb_micro_end(struct lb_micro *state);

/* Inside the loop: stops the timer. With the resume, it costs some hundreds of nanoseconds. */
void lb_micro_pause(struct lb_micro *state);
/* Starts the timer again, if it is stopped. */
void lb_micro_resume(struct lb_micro *state);

/* Makes the compiler produce a scalar or pointer value, and finish its writes to memory. */
#define LB_MICRO_KEEP(value) __asm__ volatile("" : : "g"(value) : "memory")

/* This run's argument, or 0 if the benchmark has none. */
int64_t lb_micro_argument(const struct lb_micro *state);
/* The calling thread's number, from 0. */
uint32_t lb_micro_thread(const struct lb_micro *state);
/* How many threads this run has. */
uint32_t lb_micro_threads(const struct lb_micro *state);
/* How many iterations each thread makes. */
uint64_t lb_micro_iterations(const struct lb_micro *state);

/* Sets a counter. Counters of one name are summed over the threads. */
void lb_micro_counter(struct lb_micro *state, const char *name, double value);
/* Fails the run; in the loop, break after it. Threads already in their loops run on to the end. */
void lb_micro_error(struct lb_micro *state, const char *message);

#ifdef __cplusplus
}
#endif

#endif
