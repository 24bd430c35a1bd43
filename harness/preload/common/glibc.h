/* The C library's own functions, which a preloaded library hides behind its versions. */
#ifndef LB_PRELOAD_COMMON_GLIBC_H
#define LB_PRELOAD_COMMON_GLIBC_H

#include <pthread.h>
#include <stdbool.h>

#include "preload/common/names.h"

/* Preloaded libraries always have room in the static TLS block, which is the quickest to reach. */
#define LB_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* clang-format off */
#define LB_GLIBC_FUNCTIONS(X, TIMED) \
    X(rwlock_rdlock) X(rwlock_wrlock) X(rwlock_tryrdlock) X(rwlock_trywrlock) X(rwlock_unlock) \
    X(mutex_lock) X(mutex_trylock) X(mutex_unlock) X(cond_wait) X(key_delete) X(cancel) \
    X(cond_signal) X(cond_broadcast) X(spin_lock) X(spin_trylock) X(spin_unlock) \
    TIMED(rwlock_clockrdlock) TIMED(rwlock_clockwrlock) TIMED(mutex_timedlock) \
    TIMED(mutex_clocklock) TIMED(cond_timedwait) TIMED(cond_clockwait)
/* clang-format on */

#define LB_GLIBC_MEMBER(name)                                                                      \
    __typeof__(pthread_##name) *name; /* NOLINT(bugprone-macro-parentheses) */
struct lb_glibc {
    LB_GLIBC_FUNCTIONS(LB_GLIBC_MEMBER, LB_GLIBC_MEMBER)
    int (*at_exit)(void (*function)(void *), void *argument, void *module);
    int (*unload)(void *module);
    int (*read_clock)(clockid_t clock, struct timespec *time);
    int (*change_root)(const char *path);
};

extern __attribute__((visibility("hidden"))) struct lb_glibc lb_glibc;

/*
 * Fills lb_glibc, unless that is done. Other libraries lock before our constructor runs, so every
 * way in calls this. It returns false to a call from within itself, as when dlsym uses a malloc
 * that locks. That happens before there is a second thread, so such a call may simply succeed.
 */
bool lb_find_glibc(void);

/*
 * Says what is wrong on stderr, and ends the process with the status of a command that
 * cannot run.
 */
__attribute__((noreturn, format(printf, 1, 2))) void lb_give_up(const char *format, ...);

#endif
