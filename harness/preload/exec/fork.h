/* After fork, only one thread is left, and the others may have been anywhere inside a stand-in. */
#ifndef LB_PRELOAD_EXEC_FORK_H
#define LB_PRELOAD_EXEC_FORK_H

#include <sys/types.h>

#include "preload/common/glibc.h"

/* The parent's process number while the calling thread is inside fork; otherwise 0. */
extern __attribute__((visibility("hidden"))) LB_THREAD_LOCAL pid_t lb_forking_from;

/* Installs the fork handlers. Ends the process if it cannot. */
void lb_watch_for_forks(void);
/* Mends the state, if this is a child in which that has not been done. */
void lb_mend_after_fork(void);

/* The program's own fork handlers may run before ours, and lock. */
static inline void lb_notice_fork(void)
{
    if (lb_forking_from)
        lb_mend_after_fork();
}

#endif
