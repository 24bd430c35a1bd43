/* One run of a user's program, timed, and with nothing of it left afterwards. */
#ifndef LB_PROGRAM_TIMING_H
#define LB_PROGRAM_TIMING_H

#include "measuring/program/server.h"

struct lb_timing {
    struct lb_outcome outcome; /* any exit status but 0 is a crash */
    bool was_suspended;        /* lockbench was, so the times are wrong */
    double seconds, cpu_seconds, voluntary_switches, involuntary_switches;
    double disturbed_pct;
    lb_strings killed;     /* the names of what it left running */
    const char *unreached; /* a process that did most of the work without the library, or NULL */
};

struct lb_timer {
    uint64_t timeout_ns; /* of the program, or of a server's load */
    lb_numbers cpus;     /* those on which other work is a disturbance */
    bool expects_idling; /* so it needs no hint */
    const char *library; /* that its processes should have, or NULL not to look */
};

/* Runs the program to its end, or to the timeout or an interrupt, and kills what it leaves. */
struct lb_timing lb_time_program(const struct lb_launch *launch, const struct lb_timer *timer);
/*
 * Runs a server under its load. The times are the load's wall time and the server's CPU time
 * meanwhile. Switches are not counted.
 */
struct lb_timing lb_time_server(struct lb_server server, const struct lb_launch *launch,
                                const struct lb_timer *timer);

#endif
