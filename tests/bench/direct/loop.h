/*
 * Loops that use a library as a program would, with nothing of the harness in them. They have the
 * keys, mix and self-check of the workloads `counter` and `map`. Valid C11 and C++.
 */
#ifndef LB_BENCH_DIRECT_LOOP_H
#define LB_BENCH_DIRECT_LOOP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#include "engine/random.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DIRECT_INLINE static inline __attribute__((always_inline))

enum { DIRECT_KEYS = 10000, DIRECT_BUCKETS = 16384 };

struct direct_order {
    const bool *stop;
    uint64_t seed;
    uint64_t last_read; /* a draw up to this makes a read */
};

struct direct_library {
    const char *name;
    void (*fill)(void);
    void (*attach)(void); /* optional; for each thread, before its loop */
    /* These return the operations made. on_counter is optional. */
    uint64_t (*on_map)(const struct direct_order *order);
    uint64_t (*on_counter)(const struct direct_order *order);
};

/* Each is null if its library was not found. */
extern __attribute__((weak)) const struct direct_library direct_adaptive, direct_left_right,
    direct_urcu, direct_urcu_qsbr, direct_urcu_hash, direct_ck_epoch, direct_ck_hazard,
    direct_ck_hash, direct_tbb_hash, direct_cuckoo;

/* A key with its revision, and a hash of both. */
struct direct_value {
    uint64_t entry, seal;
};

DIRECT_INLINE void direct_require(bool holds)
{
    if (!holds)
        abort();
}

DIRECT_INLINE void *direct_allocate(size_t bytes)
{
    void *memory = malloc(bytes);
    direct_require(memory);
    return memory;
}

DIRECT_INLINE void direct_verify(const struct direct_value *value)
{
    direct_require(!value || value->seal == lb_mix(value->entry));
}

/* What a write makes of a value, which may be absent. An entry of 0 means a removal. */
DIRECT_INLINE struct direct_value direct_next(uint32_t key, const struct direct_value *value,
                                              uint64_t *random)
{
    struct direct_value next = {0, 0};
    if (value && lb_random_below(random, 4) == 0)
        return next;
    next.entry = value ? value->entry + 1 : (uint64_t)key << 32 | 1;
    next.seal = lb_mix(next.entry);
    return next;
}

typedef void direct_read(uint32_t key);
typedef void direct_write(uint32_t key, uint64_t *random);

/* `quiesce` may be null. */
DIRECT_INLINE uint64_t direct_loop(const struct direct_order *order, uint32_t keys,
                                   direct_read *read, direct_write *write, void (*quiesce)(void))
{
    const bool *stop = order->stop;
    const uint64_t last_read = order->last_read;
    uint64_t random = order->seed;
    uint64_t draws = lb_mix(order->seed) | 1;
    uint64_t done = 0;
    while (!__atomic_load_n(stop, __ATOMIC_RELAXED)) {
        const uint32_t key = keys > 1 ? lb_random_below(&random, keys) : 0;
        if (lb_draw(&draws) <= last_read)
            read(key);
        else
            write(key, &random);
        if (++done % 64 == 0 && quiesce)
            quiesce();
    }
    return done;
}

/* Inserts four fifths of the keys. The first is written twice, to start any helper thread. */
DIRECT_INLINE void direct_fill(direct_write *write)
{
    uint64_t random = 0;
    for (uint32_t key = 0; key <= DIRECT_KEYS; key++)
        if (key % 5 != 4)
            write(key % DIRECT_KEYS, &random);
}

#ifdef __cplusplus
}
#endif

#endif
