/* What the map's three layouts share: its keys, its entries, and what a write does to one. */
#ifndef LB_MAP_LAYOUT_H
#define LB_MAP_LAYOUT_H

#include "engine/loop.h"
#include "engine/zipf.h"

enum lb_map_parameter { LB_KEYS, LB_DISTRIBUTION, LB_STRIPES };

/* An entry is a key and its revision (0: no entry), then a hash of both that shows a torn read. */
enum { LB_ENTRY, LB_SEAL, LB_WORDS_PER_ENTRY };

struct lb_map_layout {
    void (*lay_out)(struct lb_store *store);
    /* Adds an entry before the trial. A whole map has none, since it is filled later. */
    void (*insert)(struct lb_store *store, uint64_t entry);
    void (*run)(struct lb_worker *worker);
    /* Adds the revisions of all entries. Returns false if one is damaged or misplaced. */
    bool (*add_up)(const struct lb_store *store, uint64_t *revisions);
};

extern const struct lb_map_layout lb_table_layout, lb_buckets_layout, lb_whole_layout;

/* Fills store->map. Returns 0, or the errno value of the map's map_reserve or attach. */
int lb_fill_whole_map(const struct lb_store *store);

/* How many keys there are. They count from 0. */
LB_INLINE uint32_t lb_key_count(const struct lb_store *store)
{
    return (uint32_t)store->workload.values[LB_KEYS];
}

/* The key of an entry. */
LB_INLINE uint32_t lb_key_of(uint64_t entry)
{
    return (uint32_t)(entry >> 32);
}

/* How often an entry has been written since its key was last absent. */
LB_INLINE uint32_t lb_revision_of(uint64_t entry)
{
    return (uint32_t)entry;
}

/* A key's entry at the start, or 0. Four fifths are present, as they will be in the long run. */
LB_INLINE uint64_t lb_first_entry(uint32_t key)
{
    return key % 5 != 4 ? (uint64_t)key << 32 | 1 : 0;
}

/* The index of a key's lock. The usual numbers of stripes need no division. */
LB_INLINE uint32_t lb_stripe_of(const struct lb_store *store, uint32_t key)
{
    const uint32_t stripes = (uint32_t)store->lock_count;
    return LB_LIKELY((stripes & (stripes - 1)) == 0) ? key & (stripes - 1) : key % stripes;
}

/* A power of two above the number of keys that a stripe can get. */
static inline size_t lb_room_per_stripe(const struct lb_store *store)
{
    return (size_t)2 << (31 - __builtin_clz(lb_key_count(store) / (uint32_t)store->lock_count + 1));
}

/* Draws worker->key, and returns the index of its lock. */
LB_INLINE size_t lb_choose_key(struct lb_worker *worker)
{
    const struct lb_store *store = worker->store;
    const uint32_t keys = lb_key_count(store);
    const uint32_t key = LB_UNLIKELY(store->lookup)
                             ? lb_zipf_rank(store->lookup, keys, lb_random(&worker->random))
                             : lb_random_below(&worker->random, keys);
    worker->key = key;
    return lb_stripe_of(store, key);
}

/* What a write makes of the entry of worker->key: its next revision or, one time in four, 0. */
LB_INLINE uint64_t lb_next_entry(struct lb_worker *worker, uint64_t entry)
{
    if (lb_revision_of(entry) > 0 && lb_random_below(&worker->random, 4) == 0)
        return 0;
    return worker->key << 32 | (lb_revision_of(entry) + 1);
}

/* worker->balance follows the sum of all revisions, for the final check. */
LB_INLINE void lb_balance_change(struct lb_worker *worker, uint64_t entry, uint64_t next)
{
    worker->balance += (uint64_t)lb_revision_of(next) - lb_revision_of(entry);
}

/* Writes an entry and its seal, with the busy work between them. */
LB_INLINE void lb_put_entry(lb_word *words, uint64_t entry, uint64_t hold)
{
    lb_put(&words[LB_ENTRY], entry);
    lb_busy(hold);
    lb_put(&words[LB_SEAL], lb_mix(entry));
}

#endif
