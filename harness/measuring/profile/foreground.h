/* Profiling a program that has no load, and that shares our streams and terminal. */
#ifndef LB_PROFILE_FOREGROUND_H
#define LB_PROFILE_FOREGROUND_H

#include "measuring/process/child.h"
#include "measuring/profile/totals.h"
#include "measuring/program/launch.h"

/* What came of running a program under the profiling library. */
struct lb_observed {
    struct lb_outcome outcome;
    const struct lb_ledger *ledger;
    struct lb_span_totals *totals;
    lb_strings left_running; /* their names */
};

/* Runs the program to its end, passing interrupts on. Fills in what the observer does. */
struct lb_observed lb_observe_in_foreground(const struct lb_launch *launch,
                                            struct lb_profile *profile);

#endif
