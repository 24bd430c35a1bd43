/* The doors bound barging: newcomers pass a queue only until its head, or time, shuts its door. */
#ifndef LB_ADAPTIVE_DOORS_H
#define LB_ADAPTIVE_DOORS_H

#include "adaptive/state.h"

/* `doors` is LB_DOOR(side, LB_SHUT) or LB_EITHER_DOOR(LB_SHUT). */
static inline bool lb_rwlock_is_shut(struct lb_rwlock *lock, uint32_t doors)
{
    return lb_load(&lock->doors, RELAXED) & doors;
}

void lb_rwlock_set_door(struct lb_rwlock *lock, enum lb_rwlock_side side, uint32_t position);

/* Once for each newcomer. It shuts doors that have been ajar long enough. */
bool lb_rwlock_may_pass(struct lb_rwlock *lock);

#endif
