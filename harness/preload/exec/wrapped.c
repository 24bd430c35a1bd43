/* The built-in locks' calls go to glibc, and not to us again. The linker's --wrap leads here. */
#include "preload/exec/state.h"

#define WRAP_SYMBOL(symbol, name, parameters)                                                      \
    int lb_wrap_##name parameters __asm__("__wrap_" symbol);                                       \
    int lb_wrap_##name parameters

#define TO_GLIBC(name, parameters, arguments)                                                      \
    WRAP_SYMBOL("pthread_" #name, name, parameters)                                                \
    {                                                                                              \
        return lb_glibc.name arguments;                                                            \
    }
/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type. */
#define TIMED_TO_GLIBC(name, type)                                                                 \
    WRAP_SYMBOL(LB_TIMED_SYMBOL(name), name,                                                       \
                (type * lock, clockid_t clock, const struct timespec *deadline))                   \
    {                                                                                              \
        return lb_glibc.name(lock, clock, deadline);                                               \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

TO_GLIBC(rwlock_rdlock, (pthread_rwlock_t * lock), (lock))
TO_GLIBC(rwlock_wrlock, (pthread_rwlock_t * lock), (lock))
TO_GLIBC(rwlock_tryrdlock, (pthread_rwlock_t * lock), (lock))
TO_GLIBC(rwlock_trywrlock, (pthread_rwlock_t * lock), (lock))
TO_GLIBC(mutex_lock, (pthread_mutex_t * lock), (lock))
TO_GLIBC(mutex_trylock, (pthread_mutex_t * lock), (lock))
TO_GLIBC(mutex_unlock, (pthread_mutex_t * lock), (lock))
TO_GLIBC(cond_wait, (pthread_cond_t * cond, pthread_mutex_t *lock), (cond, lock))
TIMED_TO_GLIBC(rwlock_clockrdlock, pthread_rwlock_t)
TIMED_TO_GLIBC(rwlock_clockwrlock, pthread_rwlock_t)
TIMED_TO_GLIBC(mutex_clocklock, pthread_mutex_t)

WRAP_SYMBOL(LB_TIMED_SYMBOL(cond_clockwait), cond_clockwait,
            (pthread_cond_t * cond, pthread_mutex_t *lock, clockid_t clock,
             const struct timespec *deadline))
{
    return lb_glibc.cond_clockwait(cond, lock, clock, deadline);
}

WRAP_SYMBOL("pthread_rwlock_unlock", rwlock_unlock, (pthread_rwlock_t * lock))
{
    return lb_unlock_in_glibc(lock);
}
