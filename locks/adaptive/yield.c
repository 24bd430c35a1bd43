#include "adaptive/yield.h"

#include "adaptive/state.h"

enum { CPUS = 128, REST_PER_LOST_YIELD = 20, LONGEST_REST_TICKS = 1 << 18 };
/*
 * A lost yield adds to the debt and a good one takes 1 off, so two lost ones close together
 * count.
 */
enum { DEBT_PER_LOSS = 16, CREDIT = 24, MOST_DEBT = 32 };

/*
 * A yield is lost if it is this slow, and our own threads showed less activity than this
 * meanwhile.
 */
#define SLOW_YIELD_NS LB_MS
#define NS_PER_ACTIVITY (500 * LB_US)

/* For all locks together. It is only a hint, so CPUs may share an entry, and counts may be lost. */
static struct cpu {
    _Alignas(64) uint32_t activity;
    uint32_t debt;
    uint32_t rest_ends; /* in ticks */
} cpus[CPUS];

void lb_adaptive_note_activity(void)
{
    uint32_t *activity = &cpus[lb_cpu() % CPUS].activity;
    lb_store(activity, lb_load(activity, RELAXED) + 1, RELAXED);
}

bool lb_adaptive_yield(uint64_t now)
{
    struct cpu *cpu = &cpus[lb_cpu() % CPUS];
    if (lb_load(&cpu->rest_ends, RELAXED) - lb_ticks(now) <= LONGEST_REST_TICKS)
        return false;
    const uint32_t activity = lb_load(&cpu->activity, RELAXED);
    lb_yield();
    const uint64_t took = lb_now() - now;
    const bool was_lost = took > SLOW_YIELD_NS &&
                          lb_load(&cpu->activity, RELAXED) - activity < took / NS_PER_ACTIVITY;
    const uint32_t old_debt = lb_load(&cpu->debt, RELAXED);
    const uint32_t debt = was_lost ? LB_MIN(old_debt + DEBT_PER_LOSS, (uint32_t)MOST_DEBT)
                                   : old_debt - (old_debt > 0);
    lb_store(&cpu->debt, debt, RELAXED);
    if (was_lost && debt > CREDIT) {
        const uint32_t rest =
            LB_MIN(lb_ticks(REST_PER_LOST_YIELD * took), (uint32_t)LONGEST_REST_TICKS);
        lb_store(&cpu->rest_ends, lb_ticks(now + took) + rest, RELAXED);
    }
    return true;
}
