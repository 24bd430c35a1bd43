/*
 * The map under copy-on-write: a hash table of pointers to buckets. A bucket is an array of
 * entries, mostly just one, and a write replaces the whole of it. So a reader follows only one
 * pointer, which every reclamation scheme can protect. Each stripe has buckets of its own.
 */
#include "map/layout.h"

LB_INLINE size_t bucket_of(const struct lb_store *store, uint32_t key)
{
    const size_t buckets = store->stripe_size;
    return lb_stripe_of(store, key) * buckets + (lb_mix(key) & (buckets - 1));
}

LB_INLINE size_t part_of(const struct lb_worker *worker)
{
    return bucket_of(worker->store, (uint32_t)worker->key);
}

LB_INLINE size_t words_in(const struct lb_version *bucket)
{
    return bucket ? lb_words_in(bucket) : 0;
}

/* The key's entry and seal, or NULL. */
LB_INLINE const lb_word *find(const struct lb_version *bucket, uint32_t key)
{
    const size_t words = words_in(bucket);
    for (size_t word = 0; word < words; word += LB_WORDS_PER_ENTRY)
        if (lb_key_of(lb_get(&bucket->words[word + LB_ENTRY])) == key)
            return &bucket->words[word];
    return NULL;
}

LB_INLINE uint64_t look_up(struct lb_worker *worker, const struct lb_version *bucket, uint64_t hold)
{
    const lb_word *found = find(bucket, (uint32_t)worker->key);
    const uint64_t entry = found ? lb_get(&found[LB_ENTRY]) : 0;
    lb_busy(hold);
    return found ? lb_get(&found[LB_SEAL]) ^ lb_mix(entry) : 0;
}

/* A copy without the entry at `dropped`, which may be NULL, and with `added`, which may be 0. */
LB_INLINE struct lb_version *copy_with(const struct lb_version *bucket, const lb_word *dropped,
                                       uint64_t added)
{
    const size_t old_words = words_in(bucket);
    const size_t words =
        old_words + (added ? LB_WORDS_PER_ENTRY : 0) - (dropped ? LB_WORDS_PER_ENTRY : 0);
    if (words == 0)
        return NULL;
    struct lb_version *copy = lb_new_version(words);
    lb_word *to = copy->words;
    for (size_t word = 0; word < old_words; word += LB_WORDS_PER_ENTRY) {
        if (&bucket->words[word] == dropped)
            continue;
        memcpy(to, &bucket->words[word], LB_WORDS_PER_ENTRY * sizeof(lb_word));
        to += LB_WORDS_PER_ENTRY;
    }
    if (added)
        lb_put_entry(to, added, 0);
    return copy;
}

LB_INLINE struct lb_version *change(struct lb_worker *worker, const struct lb_version *bucket,
                                    uint64_t hold)
{
    const lb_word *found = find(bucket, (uint32_t)worker->key);
    const uint64_t entry = found ? lb_get(&found[LB_ENTRY]) : 0;
    const uint64_t next = lb_next_entry(worker, entry);
    lb_busy(hold);
    lb_balance_change(worker, entry, next);
    return copy_with(bucket, found, next);
}

static const struct lb_sections sections = {
    .choose = lb_choose_key, .part_of = part_of, .read_part = look_up, .copy_part = change};
LB_DEFINE_COPYING_LOOP(run, &sections)

static void lay_out(struct lb_store *store)
{
    store->stripe_size = lb_room_per_stripe(store);
    store->part_count = store->lock_count * store->stripe_size;
}

static void insert(struct lb_store *store, uint64_t entry)
{
    struct lb_retired **bucket = &store->versions[bucket_of(store, lb_key_of(entry))];
    struct lb_version *old = lb_version_of(*bucket);
    *bucket = (struct lb_retired *)copy_with(old, NULL, entry);
    free(old);
}

static bool add_up(const struct lb_store *store, uint64_t *revisions)
{
    for (size_t i = 0; i < store->part_count; i++) {
        const struct lb_version *bucket = lb_version_of(store->versions[i]);
        for (size_t word = 0; word < words_in(bucket); word += LB_WORDS_PER_ENTRY) {
            const uint64_t entry = lb_get(&bucket->words[word + LB_ENTRY]);
            if (lb_get(&bucket->words[word + LB_SEAL]) != lb_mix(entry) ||
                bucket_of(store, lb_key_of(entry)) != i ||
                find(bucket, lb_key_of(entry)) != &bucket->words[word])
                return false;
            *revisions += lb_revision_of(entry);
        }
    }
    return true;
}

const struct lb_map_layout lb_buckets_layout = {
    .lay_out = lay_out, .insert = insert, .run = run, .add_up = add_up};
