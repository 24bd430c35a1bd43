/* The threads that use stand-ins, and the watchdog that keeps their readers from deadlock. */
#ifndef LB_PRELOAD_EXEC_THREADS_H
#define LB_PRELOAD_EXEC_THREADS_H

#include "preload/exec/state.h"

/* Gives the caller its struct lb_thread. */
void lb_register_thread(void);
/* Call at a registered thread's first rwlock. It starts the watchdog, if that is now needed. */
void lb_watch_for_stalls(void);
/* Opens the caller's fast paths, or closes them before those calls and inside fork. */
void lb_choose_chains(void);
/* Call in a forked child, where all other threads are missing. */
void lb_mend_threads(void);

#endif
