/* Waiting for a child, while heeding interrupts. Every loop that does so sleeps here. */
#ifndef LB_PROCESS_WAITING_H
#define LB_PROCESS_WAITING_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

struct lb_waiting {
    sigset_t held, usual;
    uint32_t interrupts; /* that have come since it began */
    bool was_suspended;  /* lockbench was, as by Ctrl-Z */
};

/* Blocks the signals that are waited for. Call before starting a child. */
struct lb_waiting lb_begin_waiting(void);
/* Sleeps until a time, or until one of those signals comes. Returns whether one did. */
bool lb_take_signal(const struct lb_waiting *waiting, uint64_t until, siginfo_t *received);
/* The same, and notes what came. */
void lb_wait_until(struct lb_waiting *waiting, uint64_t until);
/* Unblocks the signals. */
void lb_end_waiting(struct lb_waiting *waiting);

/* Kills a child of ours and reaps it. Aborts if there is none. */
void lb_kill_child(pid_t child);

#endif
