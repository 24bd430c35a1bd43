/* The careful path: any call on any rwlock, with POSIX's meaning and its results. */
#ifndef LB_PRELOAD_EXEC_CAREFUL_H
#define LB_PRELOAD_EXEC_CAREFUL_H

#include "preload/exec/state.h"

enum lb_way { LB_BLOCKING, LB_TRYING, LB_TIMED };

struct lb_request {
    enum lb_side side;
    enum lb_way way;
    clockid_t clock; /* these two only if it is timed */
    const struct timespec *deadline;
};

/* Any of the eight ways to lock. */
int lb_lock_carefully(pthread_rwlock_t *lock, const struct lb_request *request);
/* pthread_rwlock_unlock. Returns EPERM if there is nothing to release. */
int lb_unlock_carefully(pthread_rwlock_t *lock);
/* pthread_rwlock_destroy. glibc lets a thread destroy a lock that it holds, so this does too. */
int lb_destroy_carefully(pthread_rwlock_t *lock);

#endif
