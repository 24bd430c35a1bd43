/*
 * Our waking up takes a CPU from the program, and within some tens of microseconds that changes
 * who waits. So each look begins by reading just where the liveliest threads are, from open files.
 */
#ifndef LB_OUTSIDE_GLANCES_H
#define LB_OUTSIDE_GLANCES_H

#include "measuring/outside/futex.h"
#include "measuring/outside/snapshot.h"

enum { LB_GLANCES = 48 };

struct lb_glances {
    size_t count, first;
    struct lb_glance {
        pid_t process, thread;
        int file;
        bool is_kept;
        struct lb_system_call call;
    } at[LB_GLANCES];
    /* Of one new wait, which may be over before its thread is visited. Its thread is 0 if none. */
    struct lb_snapshot snapshot;
    struct lb_futex_state futex;
    bool is_whole;
};

/* Reads them all. */
void lb_take_glances(struct lb_glances *glances);
/* What was read of a thread, or NULL. */
const struct lb_glance *lb_glance_at(const struct lb_glances *glances, pid_t thread);
/* Has a thread read at the next look too, if there is room. */
void lb_keep_glancing(struct lb_glances *glances, pid_t process, pid_t thread);
/* Drops the threads that were not kept. */
void lb_drop_other_glances(struct lb_glances *glances);

#endif
