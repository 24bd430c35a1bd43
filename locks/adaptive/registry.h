/* The readers' records. They need no destructor, so a module can be unloaded while threads live. */
#ifndef LB_ADAPTIVE_REGISTRY_H
#define LB_ADAPTIVE_REGISTRY_H

#include "adaptive/state.h"

/* Gives the calling thread a record. Without memory it goes on as a counted reader. */
void lb_adaptive_register(void);

/* The first record of a bucket. Aborts if this copy of the library cannot read the registry. */
static inline struct lb_reader *lb_first_reader(struct lb_registry *registry, int32_t bucket)
{
    if (LB_UNLIKELY(registry->version != LB_REGISTRY_VERSION))
        lb_must_fail("an lb_rwlock is shared with another version of the library", ENOTSUP);
    return lb_load(&registry->buckets[bucket], SEQ_CST); /* Pairs with the making of a record. */
}

#define LB_EACH_READER(reader, registry, bucket)                                                   \
    for (struct lb_reader * (reader) = lb_first_reader(registry, bucket); (reader);                \
         (reader) = (reader)->next)

/* Clears every slot that names the lock. The caller must know that none of them is a hold. */
static inline void lb_adaptive_clear_slots(struct lb_registry *registry, struct lb_adaptive *lock)
{
    for (int32_t bucket = 0; bucket < LB_BUCKETS; bucket++)
        LB_EACH_READER (reader, registry, bucket) {
            struct lb_adaptive *stale = lock;
            if (lb_load(lb_slot_in(reader, lock), RELAXED) == lock)
                (void)lb_cas(lb_slot_in(reader, lock), &stale, NULL, RELAXED);
        }
}

#endif
