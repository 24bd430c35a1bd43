/* A profile: which locks a program used, how, and at what cost. An unknown number is NAN. */
#ifndef LB_FORMAT_PROFILE_H
#define LB_FORMAT_PROFILE_H

#include "base/text.h"
#include "core/usage.h"

/* One frame of a call stack. */
struct lb_frame_name {
    const char *function; /* "" if it is unknown */
    const char *place;    /* "file.c:12", or else "libx.so+0x1a2b" */
    bool is_wrapper;      /* it belongs to the standard library */
};

typedef LB_LIST(struct lb_frame_name) lb_site;

/*
 * Sampled times, in nanoseconds. The mean leaves out the longest hundredth, which preemption
 * makes.
 */
struct lb_spread {
    double median, mean, p99;
};

/* The locks that are used from the same code: a row of profile.csv. */
struct lb_family {
    bool is_mutex;
    lb_site site; /* its commonest stack, innermost first; empty for locks that found no room */
    double instances, threads;
    double busy_threads; /* how many ran at one time, and did a tenth or more of what the busiest
                            did */
    double acquisitions[LB_SIDES], contended, refused;
    double wait_seconds, lost_seconds;
    double stalled_pct; /* of holds: the holder waited for another lock, or yielded its CPU */
    struct lb_spread hold[LB_SIDES], think;
};

struct lb_profile {
    const char *command;                /* quoted for a shell */
    LB_LIST(struct lb_family) families; /* by time lost, the most first */
    double seconds, cpu_seconds;
    double thread_seconds; /* what the time lost is a share of */
    lb_strings notes;
};

#endif
