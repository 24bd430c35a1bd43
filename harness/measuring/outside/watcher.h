/*
 * The view from outside: where the threads of some processes sleep, as /proc shows it. Nothing is
 * stopped, signalled or written to, so the processes do not depend on lockbench in any way.
 */
#ifndef LB_OUTSIDE_WATCHER_H
#define LB_OUTSIDE_WATCHER_H

#include "measuring/outside/circles.h"
#include "measuring/outside/owners.h"

struct lb_watcher {
    uint64_t due_at; /* of the next look */
    lb_watched_processes processes;
    struct lb_look look;
    struct lb_owners owners;
    lb_circles circles;
    lb_strings hidden; /* the processes that could not be watched, each with the cause */
    bool saw_go;
    uint32_t numbered;
    uint64_t looks, searched_at, random;
    double credit_ns, debt_ns; /* what it has saved of its share of a CPU, and still owes */
};

/* Returns NULL if there is no libdw. The caller sets when the tally's first period begins. */
struct lb_watcher *lb_new_watcher(uint64_t period_ns);
/* Adds a process, or renews what is known of it. It is dropped when it ends. */
void lb_watch_process(struct lb_watcher *watcher, pid_t id, const struct lb_task_status *status);
/* Whether a process had a living thread at the last look. */
bool lb_sees_a_thread_of(const struct lb_watcher *watcher, pid_t id);
/* Takes the rest of a look whose glances have been taken, and sets when the next is due. `cpu_ns`
 * is our thread's CPU time before them, and `stolen_share` is as in a look. */
void lb_look_at_threads(struct lb_watcher *watcher, uint64_t cpu_ns, double stolen_share,
                        bool is_last);

#endif
