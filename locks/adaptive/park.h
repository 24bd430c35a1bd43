/*
 * Sleeping until a lock is released. Sleepers use a table shared by all locks, so that an unlock
 * need not touch the lock after releasing it, and they pay for the fence that it leaves out.
 */
#ifndef LB_ADAPTIVE_PARK_H
#define LB_ADAPTIVE_PARK_H

#include "adaptive/state.h"

enum { LB_BELL_BITS = 10 };
#define LB_BELL_ARMED 1U /* the bits above count rings */

extern uint32_t lb_rwlock_bells[1 << LB_BELL_BITS];

typedef bool lb_rwlock_test(struct lb_rwlock *lock);

/* Both return true once `ready` does. The first only spins, and gives up soon; the second sleeps.
 */
bool lb_rwlock_spin(struct lb_rwlock *lock, lb_rwlock_test *ready, uint64_t deadline);
bool lb_rwlock_await(struct lb_rwlock *lock, lb_rwlock_test *ready, uint64_t deadline);
void lb_rwlock_ring(uint32_t *bell);

/* Follows every release. Uses only the lock's address. */
static inline void lb_rwlock_released(const struct lb_rwlock *lock)
{
    uint32_t *bell = &lb_rwlock_bells[lb_address_hash(lock, LB_BELL_BITS)];
    lb_light_fence(); /* pairs with the heavy one in lb_rwlock_await */
    if (LB_UNLIKELY(lb_load(bell, RELAXED) & LB_BELL_ARMED))
        lb_rwlock_ring(bell);
}

#endif
