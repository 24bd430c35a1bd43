/* A look inside an lb_rwlock. */
#ifndef LB_TESTS_ADAPTIVE_H
#define LB_TESTS_ADAPTIVE_H

#include <lockbench/rwlock.h>

#include "adaptive/protocol.h"

static inline struct lb_adaptive *inside(struct lb_rwlock *lock)
{
    return (struct lb_adaptive *)&lock->inside;
}

static inline uint32_t mode_of(struct lb_rwlock *lock)
{
    return lb_load(&inside(lock)->state, RELAXED) & LB_MODE;
}

/* Whether a writer starves, and has parked with the hand-off. */
static inline bool has_parked_writer(struct lb_rwlock *lock)
{
    return lb_load(&inside(lock)->waiters, SEQ_CST) & LB_HANDOFF_PARKED;
}

#endif
