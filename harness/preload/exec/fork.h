/* After fork, only one thread is left, and the others may have been anywhere inside a stand-in. */
#ifndef LB_PRELOAD_EXEC_FORK_H
#define LB_PRELOAD_EXEC_FORK_H

/* Installs the fork handlers. Ends the process if it cannot. */
void lb_watch_for_forks(void);
/* Mends the state, if this is a child in which that has not been done. */
void lb_mend_after_fork(void);

#endif
