/*
 * The readers' records. They need no destructor, so a module can be unloaded while its threads
 * live.
 */
#ifndef LB_ADAPTIVE_READERS_H
#define LB_ADAPTIVE_READERS_H

#include "adaptive/state.h"

/* Gives the calling thread a record. Without memory it goes on as a counted reader. */
void lb_rwlock_register(void);

/* Aborts, saying why, unless this copy of the library can read the roll. */
static inline void lb_rwlock_require_known(const struct lb_rwlock_roll *roll)
{
    if (LB_UNLIKELY(roll->version != LB_ROLL_VERSION))
        lb_must_fail("an lb_rwlock is shared with another version of the library", ENOTSUP);
}

/*
 * Releases a read lock that any copy of the library gave to any thread, which is named by its
 * pthread_self(). That thread must not be in another call on the same lock.
 */
void lb_rwlock_read_unlock_for(struct lb_rwlock *lock, uintptr_t thread);

#endif
