/*
 * The parts of an adapter that are the same for every flavour of liburcu. Include the flavour's
 * header first, with URCU_API_MAP, so that the plain names here mean its functions.
 */
#ifndef LB_PEERS_URCU_FLAVOR_H
#define LB_PEERS_URCU_FLAVOR_H

#include <stdatomic.h>

#include "peers/writers.h"

_Static_assert(sizeof(struct rcu_head) <= sizeof(((struct lb_retired *)0)->room), "too big");

/* The library has one domain. A thread registers once, however many locks it uses. */
static _Thread_local uint32_t attachments;
static _Atomic size_t live_locks;
static _Atomic bool has_retired;

static int init(void *lock)
{
    atomic_fetch_add(&live_locks, 1);
    return lb_init_writers(lock);
}

/* The barrier sleeps for 10 ms or more, so it is left to the last lock. */
static void destroy(void *lock)
{
    if (atomic_fetch_sub(&live_locks, 1) == 1 && atomic_exchange(&has_retired, false))
        rcu_barrier();
    lb_destroy_writers(lock);
}

static int attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (attachments++ == 0)
        rcu_register_thread();
    return 0;
}

static void detach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (--attachments == 0)
        rcu_unregister_thread();
}

static void defer(struct rcu_head *head, void (*callback)(struct rcu_head *head))
{
    if (!atomic_load_explicit(&has_retired, memory_order_relaxed))
        atomic_store(&has_retired, true);
    call_rcu(head, callback);
}

static void free_block(struct rcu_head *head)
{
    lb_free_retired((struct lb_retired *)head);
}

static void retire(LB_UNUSED void *lock, LB_UNUSED void *thread, struct lb_retired *block)
{
    defer((struct rcu_head *)block->room, free_block);
}

#endif
