/* A call of the program on a lock of any primitive, and glibc's answer to it. */
#ifndef LB_PRELOAD_PROFILE_CALL_H
#define LB_PRELOAD_PROFILE_CALL_H

#include "preload/profile/groups.h"
#include "preload/profile/self.h"
#include "support/compiler.h"

/* The origin of the exported function in which this stands. */
#define LB_ORIGIN                                                                                  \
    ((struct lb_origin){(uintptr_t)__builtin_return_address(0), (uintptr_t)__builtin_dwarf_cfa()})

struct lb_call {
    enum lb_primitive primitive;
    uintptr_t lock;
    enum lb_side side;
    enum lb_way way;
    clockid_t clock; /* these two only if it is timed */
    const struct timespec *deadline;
    struct lb_origin origin;
};

/* A call on a lock of the primitive `which`. Its other members follow, from the side on. */
#define LB_CALL(which, address, ...)                                                               \
    ((struct lb_call){.origin = LB_ORIGIN,                                                         \
                      .primitive = (which),                                                        \
                      .lock = (uintptr_t)(address),                                                \
                      .side = __VA_ARGS__})

/* Acquires in glibc. */
LB_INLINE int lb_pass_on(const struct lb_call *call)
{
    const bool tries = call->way == LB_TRYING;
    if (call->primitive == LB_SPINLOCK)
        return (tries ? lb_glibc.spin_trylock
                      : lb_glibc.spin_lock)((pthread_spinlock_t *)call->lock);
    if (call->primitive == LB_MUTEX) {
        pthread_mutex_t *mutex = (pthread_mutex_t *)call->lock;
        if (call->way != LB_TIMED)
            return (tries ? lb_glibc.mutex_trylock : lb_glibc.mutex_lock)(mutex);
        return call->clock == CLOCK_REALTIME
                   ? lb_glibc.mutex_timedlock(mutex, call->deadline)
                   : lb_glibc.mutex_clocklock(mutex, call->clock, call->deadline);
    }
    pthread_rwlock_t *rwlock = (pthread_rwlock_t *)call->lock;
    const bool reads = call->side == LB_READ;
    if (call->way == LB_TIMED)
        return (reads ? lb_glibc.rwlock_clockrdlock
                      : lb_glibc.rwlock_clockwrlock)(rwlock, call->clock, call->deadline);
    if (tries)
        return (reads ? lb_glibc.rwlock_tryrdlock : lb_glibc.rwlock_trywrlock)(rwlock);
    return (reads ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(rwlock);
}

/* Releases in glibc. */
LB_INLINE int lb_pass_on_release(enum lb_primitive primitive, uintptr_t lock)
{
    if (primitive == LB_SPINLOCK)
        return lb_glibc.spin_unlock((pthread_spinlock_t *)lock);
    return primitive == LB_MUTEX ? lb_glibc.mutex_unlock((pthread_mutex_t *)lock)
                                 : lb_glibc.rwlock_unlock((pthread_rwlock_t *)lock);
}

/* Whether another thread is in the call's way at this moment. */
LB_INLINE bool lb_is_taken(const struct lb_call *call)
{
    if (call->primitive == LB_SPINLOCK)
        return lb_spinlock_is_taken((pthread_spinlock_t *)call->lock);
    if (call->primitive == LB_RWLOCK)
        return lb_rwlock_is_taken((pthread_rwlock_t *)call->lock, call->side);
    const pthread_mutex_t *mutex = (pthread_mutex_t *)call->lock;
    return lb_mutex_is_taken(mutex) && !lb_mutex_is_recursing(mutex, lb_self.id);
}

/* Whether the lock says that processes share it. A spinlock does not say. */
static inline bool lb_is_shared(const struct lb_call *call)
{
    if (call->primitive == LB_MUTEX)
        return ((const pthread_mutex_t *)call->lock)->__data.__kind & LB_SHARED_MUTEX_BIT;
    return call->primitive == LB_RWLOCK && !lb_rwlock_word((pthread_rwlock_t *)call->lock);
}

/* The word that names the lock's group, or NULL if there is no room for one. */
LB_INLINE lb_group_word *lb_word_of(const struct lb_call *call)
{
    lb_group_word *word = NULL;
    if (call->primitive == LB_MUTEX)
        word = lb_mutex_word((pthread_mutex_t *)call->lock);
    if (call->primitive == LB_RWLOCK)
        word = lb_rwlock_word((pthread_rwlock_t *)call->lock);
    return LB_LIKELY(word) ? word : lb_word_by_address(call->lock);
}

/* The call as a use of a group. */
LB_INLINE struct lb_use lb_use_of(const struct lb_call *call, uint32_t group)
{
    return (struct lb_use){
        .lock = call->lock, .origin = call->origin, .group = (uint16_t)group, .side = call->side};
}

#endif
