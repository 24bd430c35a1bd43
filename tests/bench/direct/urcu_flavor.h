/* What copying.h needs, for whichever flavour of liburcu was included with URCU_API_MAP. */
#ifndef LB_BENCH_DIRECT_URCU_FLAVOR_H
#define LB_BENCH_DIRECT_URCU_FLAVOR_H

#include "loop.h"

typedef struct rcu_head head;

DIRECT_INLINE head *begin_read(head **slot)
{
    rcu_read_lock();
    return rcu_dereference(*slot);
}

DIRECT_INLINE void end_read(void)
{
    rcu_read_unlock();
}

static void free_block(head *block)
{
    free(block);
}

DIRECT_INLINE void retire(head *block)
{
    call_rcu(block, free_block);
}

#include "copying.h"

static void fill(void)
{
    rcu_register_thread();
    fill_copies();
    rcu_unregister_thread();
}

#endif
