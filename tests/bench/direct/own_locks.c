/* A program gets left-right by its name, and so calls it through a handle. */
#include <lockbench/lock.h>
#include <lockbench/rwlock.h>

#include "loop.h"

enum { SLOTS = 2 * DIRECT_BUCKETS };

struct copy {
    _Alignas(128) struct direct_value counter;
    _Alignas(128) struct direct_value slots[SLOTS];
};

static struct lb_lock lock;
static _Thread_local struct lb_handle handle;
static struct copy copies[2];
static _Alignas(128) struct copy *shown = copies;

DIRECT_INLINE const struct copy *begin_read(void)
{
    lb_read_lock(&handle);
    return __atomic_load_n(&shown, __ATOMIC_ACQUIRE); /* pairs with the store in write_both */
}

DIRECT_INLINE void write_both(void (*change)(struct copy *, uint32_t, uint64_t *), uint32_t key,
                              uint64_t *random)
{
    uint64_t same_random = *random;
    lb_write_lock(&handle);
    struct copy *old = shown;
    struct copy *hidden = &copies[old == copies];
    change(hidden, key, &same_random);
    __atomic_store_n(&shown, hidden, __ATOMIC_RELEASE);
    handle.type->wait_for_readers(handle.state, handle.thread);
    change(old, key, random);
    lb_write_unlock(&handle);
}

DIRECT_INLINE size_t find(const struct copy *copy, uint32_t key)
{
    size_t slot = lb_mix(key) % SLOTS;
    while (copy->slots[slot].entry && copy->slots[slot].entry >> 32 != key)
        slot = (slot + 1) % SLOTS;
    return slot;
}

DIRECT_INLINE void read_map(uint32_t key)
{
    const struct copy *copy = begin_read();
    direct_verify(&copy->slots[find(copy, key)]);
    lb_read_unlock(&handle);
}

/* After a removal, the entries that follow are inserted again, so that none is cut off. */
DIRECT_INLINE void change_map(struct copy *copy, uint32_t key, uint64_t *random)
{
    size_t slot = find(copy, key);
    struct direct_value *value = &copy->slots[slot];
    *value = direct_next(key, value->entry ? value : NULL, random);
    if (value->entry)
        return;
    while (copy->slots[slot = (slot + 1) % SLOTS].entry) {
        const struct direct_value moved = copy->slots[slot];
        copy->slots[slot] = (struct direct_value){0};
        copy->slots[find(copy, (uint32_t)(moved.entry >> 32))] = moved;
    }
}

DIRECT_INLINE void write_map(uint32_t key, uint64_t *random)
{
    write_both(change_map, key, random);
}

DIRECT_INLINE void read_counter(__attribute__((unused)) uint32_t key)
{
    const struct copy *copy = begin_read();
    direct_require(copy->counter.entry == copy->counter.seal);
    lb_read_unlock(&handle);
}

DIRECT_INLINE void change_counter(struct copy *copy, __attribute__((unused)) uint32_t key,
                                  __attribute__((unused)) uint64_t *random)
{
    copy->counter.seal = ++copy->counter.entry;
}

DIRECT_INLINE void write_counter(uint32_t key, uint64_t *random)
{
    write_both(change_counter, key, random);
}

static void attach(void)
{
    direct_require(lb_attach(&handle, &lock) == 0);
}

static void fill(void)
{
    direct_require(lb_lock_create(&lock, lb_find_lock("left-right")) == 0);
    attach();
    direct_fill(write_map);
    lb_detach(&handle);
}

static uint64_t on_map(const struct direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, read_map, write_map, NULL);
}

static uint64_t on_counter(const struct direct_order *order)
{
    return direct_loop(order, 1, read_counter, write_counter, NULL);
}

const struct direct_library direct_left_right = {"left-right", fill, attach, on_map, on_counter};

/* A drop-in lock on the same table shows what the harness takes from the rivals of the field. */
static _Alignas(128) struct lb_rwlock rwlock = LB_RWLOCK_INITIALIZER;

DIRECT_INLINE void read_locked(uint32_t key)
{
    lb_rwlock_read_lock(&rwlock);
    direct_verify(&copies->slots[find(copies, key)]);
    lb_rwlock_read_unlock(&rwlock);
}

DIRECT_INLINE void write_locked(uint32_t key, uint64_t *random)
{
    lb_rwlock_write_lock(&rwlock);
    change_map(copies, key, random);
    lb_rwlock_write_unlock(&rwlock);
}

static void fill_locked(void)
{
    direct_fill(write_locked);
}

static uint64_t on_locked_map(const struct direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, read_locked, write_locked, NULL);
}

const struct direct_library direct_adaptive = {"adaptive", fill_locked, NULL, on_locked_map, NULL};
