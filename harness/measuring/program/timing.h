/* One run of a user's program, timed, and with nothing of it left afterwards. */
#ifndef LB_PROGRAM_TIMING_H
#define LB_PROGRAM_TIMING_H

#include "measuring/process/child.h"
#include "measuring/program/launch.h"

struct lb_timing {
    struct lb_outcome outcome; /* any exit status but 0 is a crash */
    bool was_suspended;        /* lockbench was, so the times are wrong */
    double seconds, cpu_seconds, voluntary_switches, involuntary_switches;
};

/* Runs the program to its end, or to the timeout or an interrupt, and kills what it leaves. */
struct lb_timing lb_time_program(const struct lb_launch *launch, uint64_t timeout_ns);

#endif
