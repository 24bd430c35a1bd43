/* What the program's mutexes have in common, whichever lock is under them. */
#ifndef LB_PRELOAD_EXEC_MUTEXES_H
#define LB_PRELOAD_EXEC_MUTEXES_H

#include "adaptive/mutex.h"
#include "core/builtin.h"
#include "preload/exec/request.h"

static const struct lb_request lb_blocking_write = {.side = LB_WRITE, .way = LB_BLOCKING};
static const struct lb_request lb_trying_write = {.side = LB_WRITE, .way = LB_TRYING};

/* Whether the lock needs nothing but the program's own pthread_mutex_t. */
static inline bool lb_lives_in_mutex(const struct lb_lock_type *type)
{
    return type->write_lock == lb_adaptive_mutex_type.write_lock ||
           type->init == lb_glibc_adaptive_type.init;
}

/* Any way to lock, by glibc. */
LB_INLINE int lb_lock_in_glibc(pthread_mutex_t *mutex, const struct lb_request *request)
{
    if (request->way != LB_TIMED)
        return (request->way == LB_TRYING ? lb_glibc.mutex_trylock : lb_glibc.mutex_lock)(mutex);
    return lb_glibc.mutex_clocklock(mutex, request->clock, request->deadline);
}

/* The same by the adaptive mutex. */
LB_INLINE int lb_lock_adaptively(pthread_mutex_t *mutex, const struct lb_request *request)
{
    if (request->way != LB_TIMED)
        return lb_acquire_mutex(mutex, request->way == LB_TRYING ? 0 : LB_FOREVER);
    /* glibc looks at the deadline only if it has to wait. */
    if (lb_acquire_mutex(mutex, 0) == 0)
        return 0;
    if (lb_is_valid_time(request->deadline))
        for (uint64_t until; (until = lb_next_deadline(request));) {
            const int result = lb_acquire_mutex(mutex, until);
            if (result != ETIMEDOUT)
                return result;
        }
    return lb_lock_in_glibc(mutex, request); /* It names the error, and has no time to wait. */
}

#endif
