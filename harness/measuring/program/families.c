#include "measuring/program/families.h"

#include "measuring/program/symbols.h"
#include "support/buckets.h"
#include "support/order.h"

/* The sums of all groups of a family. */
struct sums {
    struct lb_family family;
    uint64_t times[LB_SPANS][LB_TIME_BUCKETS];
    double by_account[LB_ACCOUNTS];
    double stalled;
    const struct lb_stack *commonest;
};

static double time_in(size_t bucket)
{
    return (double)lb_middle_of(bucket, LB_TIME_STEP_BITS);
}

static struct lb_spread spread_of(const uint64_t weights[LB_TIME_BUCKETS])
{
    const size_t last = lb_bucket_at(weights, LB_TIME_BUCKETS, 0.99);
    double total = 0;
    double sum = 0;
    for (size_t i = 0; i <= last; i++) {
        total += (double)weights[i];
        sum += (double)weights[i] * time_in(i);
    }
    if (total <= 0)
        return (struct lb_spread){NAN, NAN, NAN};
    return (struct lb_spread){.median = time_in(lb_bucket_at(weights, LB_TIME_BUCKETS, 0.5)),
                              .mean = sum / total,
                              .p99 = time_in(last)};
}

static size_t accounts_of(const struct lb_ledger *ledger)
{
    return LB_MIN(ledger->accounts_used, LB_ACCOUNTS);
}

static void add_group(struct sums *sums, const struct lb_ledger *ledger, uint32_t number)
{
    const struct lb_group *group = &ledger->groups[number];
    struct lb_family *family = &sums->family;
    family->instances += (double)group->instances;
    family->threads = fmax(family->threads, (double)group->threads);
    sums->stalled += (double)group->stalled;
    family->is_mutex = group->primitive == LB_MUTEX;
    for (enum lb_span span = 0; span < LB_SPANS; span++)
        for (size_t i = 0; i < LB_TIME_BUCKETS; i++)
            sums->times[span][i] += group->times[span][i];
    for (size_t account = 0; account < accounts_of(ledger); account++) {
        const struct lb_counts *counts = &ledger->accounts[account].cells[number].counts;
        for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
            family->acquisitions[side] += (double)counts->acquisitions[side];
            sums->by_account[account] += (double)counts->acquisitions[side];
        }
        family->contended += (double)counts->contended;
        family->refused += (double)counts->refused;
        family->wait_seconds += (double)counts->wait_ns / 1e9;
        family->lost_seconds += (double)(counts->wait_ns + counts->release_ns) / 1e9;
    }
}

/* An account has one thread at a time, so thousands of short threads do not count as thousands. */
static double busy_threads_of(const struct sums *sums, const struct lb_ledger *ledger)
{
    double most = 0;
    double count = 0;
    for (size_t i = LB_JOINT_ACCOUNTS; i < LB_ACCOUNTS; i++)
        most = fmax(most, sums->by_account[i]);
    for (size_t i = 0; i < LB_ACCOUNTS; i++)
        count += sums->by_account[i] > 0 && sums->by_account[i] >= most / 10;
    return ledger->joint_owners ? sums->family.threads : fmin(count, sums->family.threads);
}

static struct lb_family complete(const struct sums *sums, const struct lb_ledger *ledger)
{
    struct lb_family family = sums->family;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++)
        family.hold[side] = spread_of(sums->times[side]);
    double timed_holds = 0;
    for (size_t i = 0; i < LB_TIME_BUCKETS; i++)
        timed_holds += (double)(sums->times[LB_READ_HOLD][i] + sums->times[LB_WRITE_HOLD][i]);
    family.stalled_pct = 100 * sums->stalled / timed_holds;
    family.think = spread_of(sums->times[LB_THINKING]);
    family.busy_threads = busy_threads_of(sums, ledger);
    if (sums->commonest)
        family.site = lb_name_stack(ledger, sums->commonest);
    return family;
}

static int by_time_lost(const void *left, const void *right)
{
    const struct lb_family *a = left;
    const struct lb_family *b = right;
    return lb_compare_numbers(b->lost_seconds, a->lost_seconds);
}

/* Threads that never lock, and work after the last lock, show only in the other two times. */
static double thread_seconds_of(const struct lb_profile *profile, const struct lb_ledger *ledger)
{
    double active = 0;
    double lost = 0;
    for (size_t i = 0; i < accounts_of(ledger); i++)
        active += (double)ledger->accounts[i].active_ns / 1e9;
    for (size_t i = 0; i < profile->families.count; i++)
        lost += profile->families.at[i].lost_seconds;
    return fmax(fmax(active, lost), fmax(profile->seconds, profile->cpu_seconds));
}

void lb_add_families(struct lb_profile *profile, const struct lb_ledger *ledger)
{
    const uint32_t groups = LB_MIN(ledger->groups_used, LB_GROUPS);
    struct sums *sums = LB_NEW(struct sums, groups);
    for (uint32_t group = 1; group < groups; group++)
        add_group(&sums[lb_family_of(ledger, group)], ledger, group);
    for (const struct lb_stack *stack = ledger->stacks; stack < ledger->stacks + LB_STACKS;
         stack++) {
        const uint32_t group = stack->group;
        if (!group || group >= groups)
            continue;
        const struct lb_stack **commonest = &sums[lb_family_of(ledger, group)].commonest;
        if (!*commonest || stack->weight > (*commonest)->weight)
            *commonest = stack;
    }
    for (uint32_t group = 1; group < groups; group++) {
        const struct lb_family *family = &sums[group].family;
        if (family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE] + family->refused > 0)
            LB_PUSH(profile->families, complete(&sums[group], ledger));
    }
    if (profile->families.count)
        qsort(profile->families.at, profile->families.count, sizeof(struct lb_family),
              by_time_lost);
    profile->thread_seconds = thread_seconds_of(profile, ledger);
    lb_finish_naming(&profile->notes);
}
