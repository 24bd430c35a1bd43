/* The careful path: an acquisition that is sampled, has to wait, may fail, or meets a new lock. */
#ifndef LB_PRELOAD_PROFILE_CAREFUL_H
#define LB_PRELOAD_PROFILE_CAREFUL_H

#include "preload/profile/self.h"

struct lb_call {
    pthread_rwlock_t *rwlock; /* one of these two is NULL */
    pthread_mutex_t *mutex;
    enum lb_side side;
    enum lb_way way;
    clockid_t clock; /* these two only if it is timed */
    const struct timespec *deadline;
    uintptr_t caller;
};

/* Makes the call in glibc, books it, and returns its result. */
int lb_acquire_carefully(const struct lb_call *call);

#endif
