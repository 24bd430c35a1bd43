/*
 * An in-process cache. A read looks a key up. A write inserts a missing key; a present one it
 * updates, or one time in four deletes, which keeps four fifths of the keys in the cache. The keys,
 * the mix and the final check are the same for every kind of lock. Only the layout differs.
 */
#include "map/layout.h"

enum distribution { UNIFORM, ZIPF };
static const char *const distributions[] = {[UNIFORM] = "uniform", [ZIPF] = "zipf"};
static const double ycsb_exponent = 0.99;

static const struct lb_map_layout *layout_of(const struct lb_store *store)
{
    if (store->kind == LB_WHOLE_MAP)
        return &lb_whole_layout;
    return store->kind == LB_COPY_ON_WRITE ? &lb_buckets_layout : &lb_table_layout;
}

static void lay_out(struct lb_store *store)
{
    store->lock_count = store->workload.values[LB_STRIPES];
    layout_of(store)->lay_out(store);
}

static int fill(struct lb_store *store)
{
    const struct lb_map_layout *layout = layout_of(store);
    for (uint32_t key = 0; layout->insert && key < lb_key_count(store); key++)
        if (lb_first_entry(key))
            layout->insert(store, lb_first_entry(key));
    if (store->workload.values[LB_DISTRIBUTION] == UNIFORM)
        return 0;
    store->lookup = lb_zipf_table(lb_key_count(store), ycsb_exponent);
    return store->lookup ? 0 : ENOMEM;
}

static void run(struct lb_worker *worker)
{
    layout_of(worker->store)->run(worker);
}

static bool verify(const struct lb_store *store, LB_UNUSED const lb_word *data,
                   struct lb_totals totals)
{
    uint64_t expected = totals.balance;
    for (uint32_t key = 0; key < lb_key_count(store); key++)
        expected += lb_revision_of(lb_first_entry(key));
    uint64_t found = 0;
    return layout_of(store)->add_up(store, &found) && found == expected;
}

const struct lb_workload_type lb_map_workload = {
    .name = "map",
    .summary = "A cache with look-ups, inserts, updates and deletes",
    .parameters =
        {
            [LB_KEYS] = {.name = "keys", .fallback = 10000, .min = 1, .max = 10000000},
            [LB_DISTRIBUTION] = {.name = "dist", .max = ZIPF, .choices = distributions},
            [LB_STRIPES] = {.name = "stripes", .fallback = 1, .min = 1, .max = 1000000},
        },
    .lay_out = lay_out,
    .fill = fill,
    .fill_map = lb_fill_whole_map,
    .run = run,
    .verify = verify,
};
