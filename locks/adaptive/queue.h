/* The threads that have stopped spinning, in order of arrival. The first is the head. */
#ifndef LB_ADAPTIVE_QUEUE_H
#define LB_ADAPTIVE_QUEUE_H

#include "adaptive/state.h"

/* A waiter's signal. */
enum { LB_AWAKE, LB_ASLEEP, LB_HEAD };

/* On the waiter's stack, in a circular list. */
struct lb_rwlock_waiter {
    struct lb_rwlock_waiter *next, *previous;
    enum lb_side side;
    uint32_t signal;
};

/*
 * Joins at the back, and returns its place, from 1. The first to come is the head at once,
 * and sets the door ajar.
 */
uint32_t lb_rwlock_join(struct lb_rwlock *lock, struct lb_rwlock_waiter *self);
/* Leaves from any place, and appoints the next head. */
void lb_rwlock_leave(struct lb_rwlock *lock, struct lb_rwlock_waiter *self);

#endif
