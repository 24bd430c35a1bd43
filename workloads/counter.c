/* Two counters on one cache line. A writer advances both; a reader must find them equal. */
#include "engine/loop.h"

enum { FIRST, SECOND, WORDS };

static void lay_out(struct lb_store *store)
{
    store->words = WORDS;
}

LB_INLINE uint64_t read_pair(LB_UNUSED struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    const uint64_t first = lb_get(&data[FIRST]);
    lb_busy(hold);
    return first ^ lb_get(&data[SECOND]);
}

LB_INLINE void advance_pair(LB_UNUSED struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint64_t next = lb_get(&data[FIRST]) + 1;
    lb_put(&data[FIRST], next);
    lb_busy(hold);
    lb_put(&data[SECOND], next);
}

static const struct lb_sections sections = {.read = read_pair, .write = advance_pair};
LB_DEFINE_LOOP(run, &sections)

static bool verify(LB_UNUSED const struct lb_store *store, const lb_word *data,
                   struct lb_totals totals)
{
    return lb_get(&data[FIRST]) == totals.writes && lb_get(&data[SECOND]) == totals.writes;
}

const struct lb_workload_type lb_counter_workload = {
    .name = "counter",
    .summary = "Two counters on one cache line: the shortest section that can be verified",
    .lay_out = lay_out,
    .run = run,
    .verify = verify,
};
