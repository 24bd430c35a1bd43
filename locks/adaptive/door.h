/*
 * The door, which keeps newcomers from passing the head of the queue for ever, and wakes that head.
 */
#ifndef LB_ADAPTIVE_DOOR_H
#define LB_ADAPTIVE_DOOR_H

#include "adaptive/state.h"

/* A door that is ajar, and due to shut at that time. */
uint32_t lb_rwlock_ajar_until(uint64_t ns);
/* The time until a door is due to shut; 0 if that has passed. */
uint64_t lb_rwlock_time_to_shut(uint32_t door, uint64_t now);
/* Shuts the door if it is still ajar as seen. Does nothing if it has moved meanwhile. */
void lb_rwlock_shut_door(struct lb_rwlock *lock, uint32_t door);
/* Whether the calling thread may pass this ajar door once more without looking at the clock. */
LB_INLINE bool lb_rwlock_has_free_pass(uint32_t door)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    if (door != local->door || local->free_passes == 0)
        return false;
    local->free_passes--;
    return true;
}

/* Whether a thread that is not the head may try for the lock. It shuts a door that is overdue. */
bool lb_rwlock_may_pass(struct lb_rwlock *lock);

#endif
