/* Google Benchmark's JSON output, as the times of each benchmark. */
#ifndef LB_RESULTS_MICRO_H
#define LB_RESULTS_MICRO_H

#include "base/text.h"

struct lb_micro_times {
    const char *name;          /* "read/mutex" */
    LB_LIST(double) times;     /* nanoseconds an operation, for each repetition */
    double reported_median_ns; /* for a file that has only aggregates; else NAN */
};

struct lb_micro_file {
    const char *path;
    LB_LIST(struct lb_micro_times) results; /* only those that have a time */
    lb_strings failures;                    /* in plain words */
};

/* Reads a file, with a warning for each skipped run. Bad input ends the program. */
struct lb_micro_file lb_read_micro(const char *path, lb_strings *warnings);

#endif
