/*
 * The counter and the map under copy-on-write. Before including this, define the type `head`, and
 * `begin_read`, `end_read` and `retire` for a block that starts with one; and QUIESCE.
 */
#ifndef LB_BENCH_DIRECT_COPYING_H
#define LB_BENCH_DIRECT_COPYING_H

#include <pthread.h>

#include "loop.h"

struct bucket {
    head head;
    size_t count;
    struct direct_value values[];
};

static struct {
    _Alignas(128) pthread_mutex_t writing;
    _Alignas(128) head *counter;
    _Alignas(128) head *buckets[DIRECT_BUCKETS];
} shared = {.writing = PTHREAD_MUTEX_INITIALIZER};

DIRECT_INLINE head **slot_of(uint32_t key)
{
    return &shared.buckets[lb_mix(key) % DIRECT_BUCKETS];
}

DIRECT_INLINE const struct direct_value *find(const struct bucket *bucket, uint32_t key)
{
    for (size_t i = 0; bucket && i < bucket->count; i++)
        if (bucket->values[i].entry >> 32 == key)
            return &bucket->values[i];
    return NULL;
}

DIRECT_INLINE struct bucket *new_bucket(size_t count)
{
    struct bucket *bucket = direct_allocate(sizeof(*bucket) + count * sizeof(bucket->values[0]));
    bucket->count = count;
    return bucket;
}

DIRECT_INLINE void publish_and_unlock(head **slot, struct bucket *copy)
{
    head *old = *slot;
    __atomic_store_n(slot, (head *)copy, __ATOMIC_RELEASE); /* pairs with begin_read */
    direct_require(pthread_mutex_unlock(&shared.writing) == 0);
    if (old)
        retire(old);
}

DIRECT_INLINE void read_map(uint32_t key)
{
    direct_verify(find((const struct bucket *)begin_read(slot_of(key)), key));
    end_read();
}

DIRECT_INLINE void write_map(uint32_t key, uint64_t *random)
{
    direct_require(pthread_mutex_lock(&shared.writing) == 0);
    const struct bucket *old = (const struct bucket *)*slot_of(key);
    const struct direct_value *found = find(old, key);
    const struct direct_value next = direct_next(key, found, random);
    const size_t count = (old ? old->count : 0) + (next.entry != 0) - (found != NULL);
    struct bucket *copy = count ? new_bucket(count) : NULL;
    for (size_t from = 0, to = 0; copy && old && from < old->count; from++)
        if (&old->values[from] != found)
            copy->values[to++] = old->values[from];
    if (copy && next.entry)
        copy->values[count - 1] = next;
    publish_and_unlock(slot_of(key), copy);
}

DIRECT_INLINE void read_counter(__attribute__((unused)) uint32_t key)
{
    const struct bucket *counter = (const struct bucket *)begin_read(&shared.counter);
    direct_require(counter->values[0].entry == counter->values[0].seal);
    end_read();
}

DIRECT_INLINE void write_counter(__attribute__((unused)) uint32_t key,
                                 __attribute__((unused)) uint64_t *random)
{
    direct_require(pthread_mutex_lock(&shared.writing) == 0);
    const struct bucket *old = (const struct bucket *)shared.counter;
    const uint64_t next = old ? old->values[0].entry + 1 : 0;
    struct bucket *copy = new_bucket(1);
    copy->values[0] = (struct direct_value){next, next};
    publish_and_unlock(&shared.counter, copy);
}

static void fill_copies(void)
{
    direct_fill(write_map);
    write_counter(0, NULL);
}

static uint64_t on_map(const struct direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, read_map, write_map, QUIESCE);
}

static uint64_t on_counter(const struct direct_order *order)
{
    return direct_loop(order, 1, read_counter, write_counter, QUIESCE);
}

#endif
