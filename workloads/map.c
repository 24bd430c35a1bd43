/*
 * An in-process cache: an open-addressed hash table for each lock. A read looks a key up. A write
 * inserts a missing key; a present one it updates, or one time in four deletes, which keeps four
 * fifths of the keys in the cache. Probes are bounded, so no race can hang a thread or lead it
 * outside the table.
 */
#include "engine/loop.h"
#include "engine/zipf.h"

enum parameter { KEYS, DISTRIBUTION, STRIPES };
enum distribution { UNIFORM, ZIPF };
static const char *const distributions[] = {[UNIFORM] = "uniform", [ZIPF] = "zipf"};
static const double ycsb_exponent = 0.99;

/* An entry is key and version (0: empty slot), then a hash of both that shows a torn read. */
enum { ENTRY, SEAL, WORDS_PER_SLOT };
enum { MIN_SLOTS = LB_CACHE_LINE / (WORDS_PER_SLOT * sizeof(lb_word)) };

/* The slots of one stripe, as offsets into the data. */
struct table {
    size_t base, mask;
};

LB_INLINE uint32_t stripe_of(const struct lb_store *store, uint32_t key)
{
    return store->lock_count == 1 ? 0 : key % (uint32_t)store->lock_count;
}

/* A power of two, at least twice the keys that a stripe can get. */
LB_INLINE size_t slots_per_stripe(const struct lb_store *store)
{
    const uint32_t keys = (uint32_t)store->workload.values[KEYS] / (uint32_t)store->lock_count + 1;
    return LB_MAX((size_t)4 << (31 - __builtin_clz(keys)), (size_t)MIN_SLOTS);
}

LB_INLINE struct table table_of(const struct lb_store *store, uint32_t key)
{
    const size_t slots = slots_per_stripe(store);
    return (struct table){.base = stripe_of(store, key) * slots, .mask = slots - 1};
}

LB_INLINE size_t word_at(struct table table, size_t slot)
{
    return (table.base + (slot & table.mask)) * WORDS_PER_SLOT;
}

LB_INLINE uint32_t key_of(uint64_t entry)
{
    return (uint32_t)(entry >> 32);
}

/* The slot that holds the key, or else the empty one where it belongs. */
LB_INLINE size_t find(struct table table, const lb_word *data, uint32_t key)
{
    size_t slot = lb_mix(key) & table.mask;
    for (size_t probes = 0; probes < table.mask; probes++, slot++) {
        const uint64_t entry = lb_get(&data[word_at(table, slot) + ENTRY]);
        if (entry == 0 || key_of(entry) == key)
            break;
    }
    return slot;
}

LB_INLINE void set_slot(lb_word *slot, uint64_t entry, uint64_t hold)
{
    lb_put(&slot[ENTRY], entry);
    lb_busy(hold);
    lb_put(&slot[SEAL], lb_mix(entry));
}

/* Moves later entries back over the hole (Knuth's Algorithm R), so no tombstones pile up. */
static void erase(struct table table, lb_word *data, size_t hole)
{
    const size_t end = hole + table.mask;
    for (size_t slot = hole + 1; slot <= end; slot++) {
        const uint64_t entry = lb_get(&data[word_at(table, slot) + ENTRY]);
        if (entry == 0)
            break;
        if (((slot - lb_mix(key_of(entry))) & table.mask) >= slot - hole) {
            set_slot(&data[word_at(table, hole)], entry, 0);
            hole = slot;
        }
    }
    set_slot(&data[word_at(table, hole)], 0, 0);
}

LB_INLINE size_t choose(struct lb_worker *worker)
{
    const struct lb_store *store = worker->store;
    const uint32_t keys = (uint32_t)store->workload.values[KEYS];
    const uint32_t key = store->lookup
                             ? lb_zipf_rank(store->lookup, keys, lb_random(&worker->random))
                             : lb_random_below(&worker->random, keys);
    worker->key = key;
    return stripe_of(store, key);
}

LB_INLINE uint64_t look_up(struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    const uint32_t key = (uint32_t)worker->key;
    const struct table table = table_of(worker->store, key);
    const lb_word *slot = &data[word_at(table, find(table, data, key))];
    const uint64_t entry = lb_get(&slot[ENTRY]);
    lb_busy(hold);
    return lb_get(&slot[SEAL]) ^ lb_mix(entry);
}

/* worker->balance follows the sum of all versions, for the final check. */
LB_INLINE void change(struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint32_t key = (uint32_t)worker->key;
    const struct table table = table_of(worker->store, key);
    const size_t slot = find(table, data, key);
    const uint32_t version = (uint32_t)lb_get(&data[word_at(table, slot) + ENTRY]);
    if (version > 0 && lb_random_below(&worker->random, 4) == 0) {
        lb_busy(hold);
        erase(table, data, slot);
        worker->balance -= version;
    } else {
        set_slot(&data[word_at(table, slot)], (uint64_t)key << 32 | (version + 1), hold);
        worker->balance++;
    }
}

static const struct lb_steps steps = {.choose = choose, .read = look_up, .write = change};
LB_DEFINE_LOOP(run, &steps)

static void lay_out(struct lb_store *store)
{
    store->lock_count = store->workload.values[STRIPES];
    store->words = store->lock_count * slots_per_stripe(store) * WORDS_PER_SLOT;
}

static bool starts_cached(uint32_t key)
{
    return key % 5 != 4;
}

static int fill(struct lb_store *store)
{
    const uint32_t keys = (uint32_t)store->workload.values[KEYS];
    for (uint32_t key = 0; key < keys; key++) {
        const struct table table = table_of(store, key);
        if (starts_cached(key))
            set_slot(&store->data[word_at(table, find(table, store->data, key))],
                     (uint64_t)key << 32 | 1, 0);
    }
    if (store->workload.values[DISTRIBUTION] == UNIFORM)
        return 0;
    store->lookup = lb_zipf_table(keys, ycsb_exponent);
    return store->lookup ? 0 : ENOMEM;
}

static bool verify(const struct lb_store *store, const lb_word *data, struct lb_totals totals)
{
    uint64_t expected = totals.balance;
    for (uint32_t key = 0; key < store->workload.values[KEYS]; key++)
        expected += starts_cached(key);
    for (size_t word = 0; word < store->words; word += WORDS_PER_SLOT) {
        const uint64_t entry = lb_get(&data[word + ENTRY]);
        if (lb_get(&data[word + SEAL]) != lb_mix(entry))
            return false;
        if (entry == 0)
            continue;
        const struct table table = table_of(store, key_of(entry));
        if (word_at(table, find(table, data, key_of(entry))) != word)
            return false; /* unreachable, or a second entry for its key */
        expected -= (uint32_t)entry;
    }
    return expected == 0;
}

const struct lb_workload_type lb_map_workload = {
    .name = "map",
    .summary = "A cache with look-ups, inserts, updates and deletes",
    .parameters =
        {
            [KEYS] = {.name = "keys", .fallback = 10000, .min = 1, .max = 10000000},
            [DISTRIBUTION] = {.name = "dist", .max = ZIPF, .choices = distributions},
            [STRIPES] = {.name = "stripes", .fallback = 1, .min = 1, .max = 1000000},
        },
    .why_not_copyable = "every write would copy the whole map",
    .lay_out = lay_out,
    .fill = fill,
    .run = run,
    .verify = verify,
};
