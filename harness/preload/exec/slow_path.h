/* Any call on an rwlock that does not hold the adaptive lock, with POSIX's meaning and results. */
#ifndef LB_PRELOAD_EXEC_SLOW_PATH_H
#define LB_PRELOAD_EXEC_SLOW_PATH_H

#include "preload/exec/state.h"

/* No errno value: the caller should look at the rwlock again. */
enum { LB_LOOK_AGAIN = -1 };

/* Any of the eight ways to lock. It may return LB_LOOK_AGAIN. */
int lb_lock_slowly(pthread_rwlock_t *lock, const struct lb_request *request);
/* For a fast path that found itself closed once it had the stand-in. False: ask again. */
bool lb_finish_lock(struct lb_hold *hold);
/* pthread_rwlock_unlock. Returns EPERM if there is nothing to release. */
int lb_unlock_slowly(pthread_rwlock_t *lock);
/* The same for a hold that the fast path has begun to release, before it found itself closed. */
int lb_finish_unlock(pthread_rwlock_t *lock, struct lb_hold *hold, enum lb_side side);
/* For pthread_rwlock_destroy, which glibc lets a thread call on a lock that it holds. */
void lb_release_own_holds(pthread_rwlock_t *lock);

#endif
