/* The readers' entries. They need no destructor, so a module can be unloaded while threads live. */
#ifndef LB_ADAPTIVE_REGISTRY_H
#define LB_ADAPTIVE_REGISTRY_H

#include "adaptive/state.h"

/* What an entry has in `thread`, in any copy of the library. */
uintptr_t lb_thread_identity(void);
/* Gives the calling thread an entry. Without memory it goes on as a counted reader. */
void lb_adaptive_register(void);

/* The first entry of a bucket. Aborts if this copy of the library cannot read the registry. */
static inline struct lb_reader *lb_first_reader(struct lb_registry *registry, int32_t bucket)
{
    if (LB_UNLIKELY(registry->version != LB_REGISTRY_VERSION))
        lb_must_fail("an lb_rwlock is shared with another version of the library", ENOTSUP);
    return lb_load(&registry->buckets[bucket], SEQ_CST); /* Pairs with the making of an entry. */
}

#define LB_EACH_READER(reader, registry, bucket)                                                   \
    for (struct lb_reader * (reader) = lb_first_reader(registry, bucket); (reader);                \
         (reader) = (reader)->next)

#endif
