/* Readers sum one word of each cache line, which must give 0. Writers move a unit between lines. */
#include "engine/loop.h"

enum parameter { LINES };
enum { AMOUNT, CREDITS }; /* the words of a line */

static void lay_out(struct lb_store *store)
{
    store->words = store->workload.values[LINES] * LB_WORDS_PER_LINE;
}

LB_INLINE uint64_t sum_of(const struct lb_store *store, const lb_word *data, size_t word)
{
    const size_t words = store->words;
    uint64_t sum = 0;
    for (size_t i = word; i < words; i += LB_WORDS_PER_LINE)
        sum += lb_get(&data[i]);
    return sum;
}

LB_INLINE uint64_t read_all(struct lb_worker *worker, const lb_word *data, uint64_t hold)
{
    lb_busy(hold);
    return sum_of(worker->store, data, AMOUNT);
}

LB_INLINE void transfer(struct lb_worker *worker, lb_word *data, uint64_t hold)
{
    const uint32_t lines = (uint32_t)worker->store->workload.values[LINES];
    lb_word *from = &data[(size_t)lb_random_below(&worker->random, lines) * LB_WORDS_PER_LINE];
    lb_word *to = &data[(size_t)lb_random_below(&worker->random, lines) * LB_WORDS_PER_LINE];
    const uint64_t credits = lb_get(&to[CREDITS]);
    lb_put(&from[AMOUNT], lb_get(&from[AMOUNT]) - 1);
    lb_busy(hold);
    lb_put(&to[AMOUNT], lb_get(&to[AMOUNT]) + 1);
    lb_put(&to[CREDITS], credits + 1);
}

static const struct lb_sections sections = {.read = read_all, .write = transfer};
LB_DEFINE_LOOP(run, &sections)

static bool verify(const struct lb_store *store, const lb_word *data, struct lb_totals totals)
{
    return sum_of(store, data, AMOUNT) == 0 && sum_of(store, data, CREDITS) == totals.writes;
}

const struct lb_workload_type lb_array_workload = {
    .name = "array",
    .summary = "Readers sum cache lines; writers make offsetting changes",
    .parameters = {[LINES] = {.name = "lines", .fallback = 16, .min = 1, .max = 1 << 20}},
    .lay_out = lay_out,
    .run = run,
    .verify = verify,
};
