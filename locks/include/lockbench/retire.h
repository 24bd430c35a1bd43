/*
 * Deferred freeing. Memory is retired when it is taken out of the data, and freed once no reader
 * can have it. Counting both gives a trial's retained_bytes. Valid C11 and C++.
 */
#ifndef LOCKBENCH_RETIRE_H
#define LOCKBENCH_RETIRE_H

#include <lockbench/lock.h>
#include <stdlib.h>

/* The bytes that one thread has retired. It outlives the lock. Use the functions below. */
struct lb_retention {
    char before[LB_CACHE_LINE];
    uint64_t retired, peak; /* the peak is of retired less freed */
    uint64_t freed_seen;    /* an earlier value of `freed` */
    char between[LB_CACHE_LINE];
    uint64_t freed; /* apart from the rest, since another thread may do the freeing */
    char after[LB_CACHE_LINE];
};

/* For the thread whose retention it is: counts memory that it is about to retire. */
static inline void lb_count_retired(struct lb_retention *retention, size_t bytes)
{
    const uint64_t retired = retention->retired + bytes;
    __atomic_store_n(&retention->retired, retired, __ATOMIC_RELAXED);
    /* The other cache line is fetched only if this could be a new peak. */
    if (retired - retention->freed_seen <= retention->peak)
        return;
    retention->freed_seen = __atomic_load_n(&retention->freed, __ATOMIC_RELAXED);
    if (retired - retention->freed_seen > retention->peak)
        __atomic_store_n(&retention->peak, retired - retention->freed_seen, __ATOMIC_RELAXED);
}

/* From any thread: counts memory as freed, in the retention that counted it as retired. */
static inline void lb_count_freed(struct lb_retention *retention, size_t bytes)
{
    (void)__atomic_fetch_add(&retention->freed, bytes, __ATOMIC_RELAXED);
}

/* The same with no atomic instruction, for a scheme in which each thread frees only its own. */
static inline void lb_count_own_freed(struct lb_retention *retention, size_t bytes)
{
    __atomic_store_n(&retention->freed, retention->freed + bytes, __ATOMIC_RELAXED);
}

/* The start of a copy of the data, from malloc. `retire` gets it already counted as retired. */
struct lb_retired {
    void *room[3]; /* for `retire` to use, as for a struct rcu_head; readers never look at it */
    struct lb_retention *retention;
    size_t bytes; /* of the whole block */
};

/* From any thread: frees a block that `retire` was given. */
static inline void lb_free_retired(struct lb_retired *block)
{
    lb_count_freed(block->retention, block->bytes);
    free(block);
}

#endif
