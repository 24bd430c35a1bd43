/*
 * The map as an open-addressed hash table for each lock. Probes are bounded, so no race can hang a
 * thread or lead it outside the table.
 */
#include "map/layout.h"

enum { MIN_SLOTS = LB_CACHE_LINE / (LB_WORDS_PER_ENTRY * sizeof(lb_word)) };

/* The slots of one stripe, as offsets into the data. */
struct table {
    size_t base, mask;
};

LB_INLINE struct table table_of(const struct lb_store *store, uint32_t key)
{
    const size_t slots = store->stripe_size;
    return (struct table){.base = lb_stripe_of(store, key) * slots, .mask = slots - 1};
}

LB_INLINE size_t word_at(struct table table, size_t slot)
{
    return (table.base + (slot & table.mask)) * LB_WORDS_PER_ENTRY;
}

/* The slot that holds the key, or else the empty one where it belongs. */
LB_INLINE size_t find(struct table table, const lb_word *data, uint32_t key)
{
    size_t slot = lb_mix(key) & table.mask;
    for (size_t probes = 0; probes < table.mask; probes++, slot++) {
        const uint64_t entry = lb_get(&data[word_at(table, slot) + LB_ENTRY]);
        if (entry == 0 || lb_key_of(entry) == key)
            break;
    }
    return slot;
}

/* Moves later entries back over the hole (Knuth's Algorithm R), so no tombstones pile up. */
static void erase(struct table table, lb_word *data, size_t hole)
{
    const size_t end = hole + table.mask;
    for (size_t slot = hole + 1; slot <= end; slot++) {
        const uint64_t entry = lb_get(&data[word_at(table, slot) + LB_ENTRY]);
        if (entry == 0)
            break;
        if (((slot - lb_mix(lb_key_of(entry))) & table.mask) >= slot - hole) {
            lb_put_entry(&data[word_at(table, hole)], entry, 0);
            hole = slot;
        }
    }
    lb_put_entry(&data[word_at(table, hole)], 0, 0);
}

LB_INLINE uint64_t look_up(struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    const uint32_t key = (uint32_t)worker->key;
    const struct table table = table_of(worker->store, key);
    const lb_word *slot = &data[word_at(table, find(table, data, key))];
    const uint64_t entry = lb_get(&slot[LB_ENTRY]);
    lb_busy(hold);
    return lb_get(&slot[LB_SEAL]) ^ lb_mix(entry);
}

LB_INLINE void change(struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint32_t key = (uint32_t)worker->key;
    const struct table table = table_of(worker->store, key);
    const size_t slot = find(table, data, key);
    const uint64_t entry = lb_get(&data[word_at(table, slot) + LB_ENTRY]);
    const uint64_t next = lb_next_entry(worker, entry);
    if (next) {
        lb_put_entry(&data[word_at(table, slot)], next, hold);
    } else {
        lb_busy(hold);
        erase(table, data, slot);
    }
    lb_balance_change(worker, entry, next);
}

static const struct lb_sections sections = {
    .choose = lb_choose_key, .read = look_up, .write = change};
LB_DEFINE_IN_PLACE_LOOP(run, &sections)

static void lay_out(struct lb_store *store)
{
    /* A power of two, at least twice the keys that a stripe can get. */
    store->stripe_size = LB_MAX(2 * lb_room_per_stripe(store), (size_t)MIN_SLOTS);
    store->words = store->lock_count * store->stripe_size * LB_WORDS_PER_ENTRY;
}

static void insert(struct lb_store *store, uint64_t entry)
{
    const struct table table = table_of(store, lb_key_of(entry));
    lb_put_entry(&store->data[word_at(table, find(table, store->data, lb_key_of(entry)))], entry,
                 0);
}

static bool add_up(const struct lb_store *store, uint64_t *revisions)
{
    const lb_word *data = store->data;
    for (size_t word = 0; word < store->words; word += LB_WORDS_PER_ENTRY) {
        const uint64_t entry = lb_get(&data[word + LB_ENTRY]);
        if (lb_get(&data[word + LB_SEAL]) != lb_mix(entry))
            return false;
        if (entry == 0)
            continue;
        const struct table table = table_of(store, lb_key_of(entry));
        if (word_at(table, find(table, data, lb_key_of(entry))) != word)
            return false; /* unreachable, or a second entry for its key */
        *revisions += lb_revision_of(entry);
    }
    return true;
}

const struct lb_map_layout lb_table_layout = {
    .lay_out = lay_out, .insert = insert, .run = run, .add_up = add_up};
