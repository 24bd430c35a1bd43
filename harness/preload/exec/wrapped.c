/* The built-in locks' rwlocks are glibc's, and not ours again. The linker's --wrap leads here. */
#include "preload/common/glibc.h"

#define WRAP_SYMBOL(symbol, name, parameters)                                                      \
    int lb_wrap_##name parameters __asm__("__wrap_" symbol);                                       \
    int lb_wrap_##name parameters

#define TO_GLIBC(name)                                                                             \
    WRAP_SYMBOL("pthread_" #name, name, (pthread_rwlock_t * lock))                                 \
    {                                                                                              \
        return lb_glibc.name(lock);                                                                \
    }
#define TIMED_TO_GLIBC(name)                                                                       \
    WRAP_SYMBOL(LB_TIMED_SYMBOL(name), name,                                                       \
                (pthread_rwlock_t * lock, clockid_t clock, const struct timespec *deadline))       \
    {                                                                                              \
        return lb_glibc.name(lock, clock, deadline);                                               \
    }

TO_GLIBC(rwlock_rdlock)
TO_GLIBC(rwlock_wrlock)
TO_GLIBC(rwlock_tryrdlock)
TO_GLIBC(rwlock_trywrlock)
TO_GLIBC(rwlock_unlock)
TIMED_TO_GLIBC(rwlock_clockrdlock)
TIMED_TO_GLIBC(rwlock_clockwrlock)
