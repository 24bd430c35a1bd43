/*
 * Knowing when a thread has gone, so that another can take over its storage. The owner holds a
 * robust mutex, which the kernel marks however the thread ends: by returning, by exec or by a
 * crash.
 */
#ifndef LB_PRELOAD_COMMON_OWNERSHIP_H
#define LB_PRELOAD_COMMON_OWNERSHIP_H

#include <errno.h>
#include <linux/futex.h>

#include "preload/common/glibc.h"

/* Makes the mutex, for threads of one process or of several. Returns 0 or an errno value. */
static inline int lb_ownership_init(pthread_mutex_t *ownership, int process_shared)
{
    pthread_mutexattr_t attributes;
    int error = pthread_mutexattr_init(&attributes);
    error = error ? error : pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    error = error ? error : pthread_mutexattr_setpshared(&attributes, process_shared);
    return error ? error : pthread_mutex_init(ownership, &attributes);
}

/* Makes the calling thread the owner for the rest of its life, unless there is a living one. */
static inline bool lb_take_ownership(pthread_mutex_t *ownership)
{
    const int error = lb_glibc.mutex_trylock(ownership);
    return error == 0 || (error == EOWNERDEAD && pthread_mutex_consistent(ownership) == 0);
}

/* Whether a living thread is the owner. The kernel clears its id from the mutex when it ends. */
static inline bool lb_is_owned(const pthread_mutex_t *ownership)
{
    return __atomic_load_n(&ownership->__data.__lock, __ATOMIC_RELAXED) & FUTEX_TID_MASK;
}

#endif
