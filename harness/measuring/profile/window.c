#include "measuring/profile/window.h"

#include "base/pool.h"
#include "support/compiler.h"

/* Only what is in use is touched, so that the rest takes no memory. */
struct lb_ledger *lb_copy_ledger(const struct lb_ledger *ledger)
{
    /* The pool's blocks are not aligned to cache lines. */
    const uintptr_t block = (uintptr_t)LB_NEW(char, sizeof(*ledger) + LB_CACHE_LINE);
    struct lb_ledger *copy = (struct lb_ledger *)(block + LB_CACHE_LINE - block % LB_CACHE_LINE);
    copy->processes = ledger->processes;
    copy->threads_used = ledger->threads_used;
    copy->groups_used = ledger->groups_used;
    const uint32_t groups = LB_MIN(copy->groups_used, LB_GROUPS);
    for (uint32_t account = 0; account < lb_accounts_used(copy); account++)
        for (uint32_t group = 0; group < groups; group++)
            copy->accounts[account].cells[group] = ledger->accounts[account].cells[group];
    for (uint32_t group = 0; group < groups; group++)
        copy->groups[group] = ledger->groups[group];
    for (uint32_t i = 0; i < LB_STACKS; i++)
        if (ledger->stacks[i].hash)
            copy->stacks[i] = ledger->stacks[i];
    for (uint32_t i = 0; i < LB_MODULES; i++)
        if (ledger->modules[i].hash)
            copy->modules[i] = ledger->modules[i];
    return copy;
}

/* An acquisition is counted in advance, and taken back if it fails. So a count can fall by one. */
static void subtract(uint64_t *later, uint64_t earlier)
{
    if (earlier)
        *later -= LB_MIN(*later, earlier);
}

static void subtract_counts(struct lb_counts *later, const struct lb_counts *earlier)
{
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++)
        subtract(&later->acquisitions[side], earlier->acquisitions[side]);
    subtract(&later->contended, earlier->contended);
    subtract(&later->refused, earlier->refused);
    subtract(&later->retakes, earlier->retakes);
    subtract(&later->wait_ns, earlier->wait_ns);
    subtract(&later->release_ns, earlier->release_ns);
}

static void subtract_group(struct lb_group *later, const struct lb_group *earlier)
{
    subtract(&later->stalled, earlier->stalled);
    subtract(&later->empty, earlier->empty);
    for (enum lb_timing timing = 0; timing < LB_TIMINGS; timing++)
        for (size_t i = 0; i < LB_TIME_BUCKETS; i++)
            subtract(&later->times[timing][i], earlier->times[timing][i]);
}

void lb_subtract_ledger(struct lb_ledger *later, const struct lb_ledger *earlier)
{
    for (uint32_t group = 0; group < LB_MIN(earlier->groups_used, LB_GROUPS); group++) {
        subtract_group(&later->groups[group], &earlier->groups[group]);
        for (uint32_t account = 0; account < lb_accounts_used(earlier); account++)
            subtract_counts(&later->accounts[account].cells[group].counts,
                            &earlier->accounts[account].cells[group].counts);
    }
    for (uint32_t i = 0; i < LB_STACKS; i++) {
        subtract(&later->stacks[i].weight, earlier->stacks[i].weight);
        subtract(&later->stacks[i].timed_holds, earlier->stacks[i].timed_holds);
        subtract(&later->stacks[i].hold_buckets, earlier->stacks[i].hold_buckets);
    }
}
