/*
 * The counter's two words, with holds as uneven as a real program's: reads and writes differ, a few
 * holds are far longer than the rest, and some holders give up their CPU.
 */
#include "engine/loop.h"
#include "support/seam.h"

enum { FIRST, SECOND, WORDS };
enum { WRITE_HOLD, LONG, TIMES, YIELDS };
enum { PER_MILLE = 1000 };

static void lay_out(struct lb_store *store)
{
    store->words = WORDS;
}

/* The key's two halves decide whether this hold is long, and whether it yields. */
LB_INLINE size_t draw_hold(struct lb_worker *worker)
{
    worker->key = lb_random(&worker->random);
    return 0;
}

LB_INLINE bool falls_within(uint32_t draw, uint64_t per_mille)
{
    return (uint64_t)draw * PER_MILLE >> 32 < per_mille;
}

LB_INLINE void hold_unevenly(const struct lb_worker *worker, uint64_t turns)
{
    const uint64_t *values = worker->store->workload.values;
    lb_busy(falls_within((uint32_t)worker->key, values[LONG]) ? turns * values[TIMES] : turns);
    if (falls_within((uint32_t)(worker->key >> 32), values[YIELDS]))
        lb_yield();
}

LB_INLINE uint64_t read_pair(struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    const uint64_t first = lb_get(&data[FIRST]);
    hold_unevenly(worker, hold);
    return first ^ lb_get(&data[SECOND]);
}

LB_INLINE void advance_pair(struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint64_t next = lb_get(&data[FIRST]) + 1;
    lb_put(&data[FIRST], next);
    hold_unevenly(worker, hold * worker->store->workload.values[WRITE_HOLD] / 100);
    lb_put(&data[SECOND], next);
}

static const struct lb_sections sections = {
    .choose = draw_hold, .read = read_pair, .write = advance_pair};
LB_DEFINE_LOOP(run, &sections)

static bool verify(const struct lb_store *store, const lb_word *data, struct lb_totals totals)
{
    return lb_counter_workload.verify(store, data, totals);
}

const struct lb_workload_type lb_uneven_workload = {
    .name = "uneven",
    .summary = "The counter with a real program's holds: unequal, at times long, at times yielding",
    .parameters = {[WRITE_HOLD] = {.name = "write-hold", .fallback = 100, .min = 1, .max = 100000},
                   [LONG] = {.name = "long", .fallback = 50, .max = PER_MILLE},
                   [TIMES] = {.name = "times", .fallback = 10, .min = 1, .max = 1000},
                   [YIELDS] = {.name = "yields", .max = PER_MILLE}},
    .lay_out = lay_out,
    .run = run,
    .verify = verify,
};
