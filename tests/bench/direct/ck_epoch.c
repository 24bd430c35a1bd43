#include <ck_epoch.h>
#include <ck_hs.h>

#include "loop.h"

typedef ck_epoch_entry_t head;

static _Alignas(128) ck_epoch_t domain;
static _Thread_local _Alignas(128) ck_epoch_record_t record;
static _Thread_local uint32_t retirements;

DIRECT_INLINE head *begin_read(head **slot)
{
    ck_epoch_begin(&record, NULL);
    return ck_pr_load_ptr(slot);
}

DIRECT_INLINE void end_read(void)
{
    (void)ck_epoch_end(&record, NULL);
}

static void free_block(head *block)
{
    free(block);
}

DIRECT_INLINE void retire(head *block)
{
    ck_epoch_call(&record, block, free_block);
    if (++retirements % 64 == 0)
        (void)ck_epoch_poll(&record);
}

#define QUIESCE NULL
#include "copying.h"

static void attach(void)
{
    ck_epoch_register(&domain, &record, NULL);
}

static void fill_as_a_thread(void (*fill)(void))
{
    ck_epoch_init(&domain);
    attach();
    fill();
    ck_epoch_barrier(&record);
    ck_epoch_unregister(&record);
}

static void fill(void)
{
    fill_as_a_thread(fill_copies);
}

const struct direct_library direct_ck_epoch = {"ck-epoch", fill, attach, on_map, on_counter};

/* The set holds pointers to the values. Each comes after a head, as do the set's own slots. */
static _Alignas(128) ck_hs_t set;

static void *allocate(size_t bytes)
{
    return (head *)direct_allocate(sizeof(head) + bytes) + 1;
}

static void release(void *memory, __attribute__((unused)) size_t bytes,
                    __attribute__((unused)) bool is_in_use)
{
    retire((head *)memory - 1);
}

static unsigned long hash_of(const void *value, __attribute__((unused)) unsigned long seed)
{
    return (unsigned long)lb_mix(((const struct direct_value *)value)->entry >> 32);
}

static bool has_same_key(const void *one, const void *other)
{
    return ((const struct direct_value *)one)->entry >> 32 ==
           ((const struct direct_value *)other)->entry >> 32;
}

DIRECT_INLINE void look_up(uint32_t key)
{
    const struct direct_value wanted = {.entry = (uint64_t)key << 32};
    ck_epoch_begin(&record, NULL);
    direct_verify(ck_hs_get(&set, hash_of(&wanted, 0), &wanted));
    end_read();
}

DIRECT_INLINE void update(uint32_t key, uint64_t *random)
{
    const struct direct_value wanted = {.entry = (uint64_t)key << 32};
    const unsigned long hash = hash_of(&wanted, 0);
    direct_require(pthread_mutex_lock(&shared.writing) == 0);
    struct direct_value *old = ck_hs_get(&set, hash, &wanted);
    const struct direct_value next = direct_next(key, old, random);
    if (next.entry) {
        struct direct_value *value = allocate(sizeof(next));
        void *replaced;
        *value = next;
        direct_require(old ? ck_hs_fas(&set, hash, value, &replaced)
                           : ck_hs_put_unique(&set, hash, value));
    } else {
        direct_require(ck_hs_remove(&set, hash, &wanted));
    }
    direct_require(pthread_mutex_unlock(&shared.writing) == 0);
    if (old)
        release(old, sizeof(*old), true);
}

static void make_set(void)
{
    static struct ck_malloc allocator = {.malloc = allocate, .free = release};
    direct_require(ck_hs_init(&set, CK_HS_MODE_SPMC | CK_HS_MODE_OBJECT | CK_HS_MODE_DELETE,
                              hash_of, has_same_key, &allocator, 2UL * DIRECT_KEYS, 0));
    direct_fill(update);
}

static void fill_set(void)
{
    fill_as_a_thread(make_set);
}

static uint64_t on_set(const struct direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, look_up, update, NULL);
}

const struct direct_library direct_ck_hash = {"ck-hash", fill_set, attach, on_set, NULL};
