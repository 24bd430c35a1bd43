#include "measuring/profile/families.h"

#include "measuring/program/frames.h"
#include "support/buckets.h"
#include "support/order.h"

/* The sums of all groups of a family. */
struct sums {
    struct lb_family family;
    uint64_t times[LB_TIMINGS][LB_TIME_BUCKETS];
    double by_account[LB_ACCOUNTS];
    double stalled, empty, brief_hold_seconds;
    struct lb_examined examined;
    int32_t process;
    bool has_more_processes;
    const struct lb_stack *commonest;
};

static double time_in(size_t bucket)
{
    return (double)lb_middle_of(bucket, LB_TIME_SUB_BUCKET_BITS);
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

static void add_group(struct sums *sums, const struct lb_ledger *ledger, uint32_t number)
{
    const struct lb_group *group = &ledger->groups[number];
    struct lb_family *family = &sums->family;
    family->instances += (double)group->instances;
    family->threads = fmax(family->threads, (double)group->threads);
    sums->stalled += (double)group->stalled;
    sums->empty += (double)group->empty;
    family->primitive = group->primitive < LB_FIRST_GROUP ? group->primitive : 0;
    if (!sums->process && group->process) {
        sums->process = group->process;
        family->process =
            lb_format("%.*s (%d)", (int)sizeof(group->program), group->program, group->process);
    }
    sums->has_more_processes |=
        group->has_more_processes || (group->process && group->process != sums->process);
    for (enum lb_timing timing = 0; timing < LB_TIMINGS; timing++)
        for (size_t i = 0; i < LB_TIME_BUCKETS; i++)
            sums->times[timing][i] += group->times[timing][i];
    for (size_t account = 0; account < lb_accounts_used(ledger); account++) {
        const struct lb_counts *counts = &ledger->accounts[account].cells[number].counts;
        for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
            family->acquisitions[side] += (double)counts->acquisitions[side];
            sums->by_account[account] += (double)counts->acquisitions[side];
        }
        family->contended += (double)counts->contended;
        family->refused += (double)counts->refused;
        family->retakes += (double)counts->retakes;
        family->wait_seconds += (double)counts->wait_ns / 1e9;
        family->lost_seconds += (double)(counts->wait_ns + counts->release_ns) / 1e9;
    }
}

/*
 * The threads' own totals lack retakes and unfinished waits, and include the part of a wait from
 * before the profile began.
 */
static void add_totals(struct sums *sums, const struct lb_group_totals *group, size_t periods)
{
    struct lb_family *family = &sums->family;
    /* The earlier part is known only to a tick, and so may come out longer than the whole. */
    const double correction =
        fmax(group->retake_seconds + group->unfinished_seconds - group->earlier_seconds,
             -family->wait_seconds);
    family->wait_seconds += correction;
    family->lost_seconds += correction;
    family->unfinished_waits += group->unfinished_waits;
    family->unfinished_seconds += group->unfinished_seconds;
    family->unheld_seconds += group->unheld_seconds;
    sums->brief_hold_seconds += group->brief_hold_seconds;
    sums->examined.lost += group->examined.lost;
    sums->examined.cpu_in_calls += group->examined.cpu_in_calls;
    sums->examined.cpu_in_waits += group->examined.cpu_in_waits;
    sums->examined.system += group->examined.system;
    for (size_t i = 0; group->losses && i < periods; i++) {
        if (i == family->losses.count)
            LB_PUSH(family->losses, (struct lb_loss){0});
        lb_add_loss(&family->losses.at[i], group->losses[i]);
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
    return ledger->threads_used > LB_ACCOUNTS - LB_JOINT_ACCOUNTS
               ? sums->family.threads
               : fmin(count, sums->family.threads);
}

static double cpu_share_of(const struct sums *sums)
{
    const struct lb_examined examined = sums->examined;
    /* A waiter that does not spin uses its CPU only in the kernel. */
    const bool spins =
        sums->family.primitive == LB_SPINLOCK || sums->family.refused > sums->family.contended;
    return (examined.cpu_in_calls +
            fmin(examined.cpu_in_waits, spins ? INFINITY : examined.system)) /
           examined.lost;
}

/*
 * The quickest holds show the time with the data in the CPU's own cache. The difference can be
 * measured only for short holds.
 */
static double fetching_seconds_of(const struct sums *sums)
{
    const double longest_fetch_ns = 500;
    const uint64_t *holds = sums->times[LB_WRITE_HOLD];
    if (sums->family.primitive == LB_RWLOCK || !(spread_of(holds).median < longest_fetch_ns))
        return 0;
    const double quick_ns = time_in(lb_bucket_at(holds, LB_TIME_BUCKETS, 0.1));
    return fmax(sums->brief_hold_seconds - sums->family.acquisitions[LB_WRITE] * quick_ns / 1e9, 0);
}

static struct lb_family complete(const struct sums *sums, const struct lb_ledger *ledger,
                                 struct lb_frames *frames)
{
    struct lb_family family = sums->family;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++)
        family.hold[side] = spread_of(sums->times[side]);
    double timed_holds = 0;
    for (size_t i = 0; i < LB_TIME_BUCKETS; i++)
        timed_holds += (double)(sums->times[LB_READ_HOLD][i] + sums->times[LB_WRITE_HOLD][i]);
    family.stalled_pct = 100 * sums->stalled / timed_holds;
    family.empty_pct = 100 * sums->empty / timed_holds;
    family.cpu_share = cpu_share_of(sums);
    family.fetching_seconds = fetching_seconds_of(sums);
    family.think = spread_of(sums->times[LB_THINKING]);
    family.busy_threads = busy_threads_of(sums, ledger);
    family.process = lb_format("%s%s", family.process ? family.process : "",
                               sums->has_more_processes ? " and others" : "");
    if (sums->commonest)
        family.site = lb_frames_of(frames, sums->commonest);
    return family;
}

static int by_time_lost(const void *left, const void *right)
{
    const struct lb_family *a = left;
    const struct lb_family *b = right;
    const int order = lb_compare_numbers(b->lost_seconds, a->lost_seconds);
    return order ? order
                 : lb_compare_numbers(b->acquisitions[LB_READ] + b->acquisitions[LB_WRITE],
                                      a->acquisitions[LB_READ] + a->acquisitions[LB_WRITE]);
}

/* Finds each family's commonest stack, and gives a charge to each stack whose holds were timed. */
static void add_stacks(struct sums sums[LB_GROUPS], const struct lb_ledger *ledger,
                       struct lb_span_totals *totals)
{
    for (uint32_t i = 0; i < LB_STACKS; i++) {
        const struct lb_stack *stack = &ledger->stacks[i];
        const struct lb_stack **commonest =
            &sums[lb_family_of(ledger, stack->group % LB_GROUPS)].commonest;
        if (!*commonest || stack->weight > (*commonest)->weight)
            *commonest = stack;
        const uint32_t group = stack->timed_group % LB_GROUPS;
        const uint64_t holds = stack->timed_holds;
        if (!holds || !sums[lb_family_of(ledger, group)].family.losses.count)
            continue;
        struct lb_user *user = lb_charge_for(
            totals, &(struct lb_use){.group = (uint16_t)group, .stack = (uint16_t)(i + 1)});
        user->timed_holds = (double)holds;
        user->timed_hold_ns = time_in((size_t)LB_MIN(stack->hold_buckets / holds, LB_TIME_BUCKETS));
    }
}

static void add_user(struct lb_family *family, const struct lb_charge *charge,
                     const struct lb_ledger *ledger, struct lb_frames *frames)
{
    struct lb_user user = charge->user;
    user.stack = charge->stack ? lb_frames_of(frames, &ledger->stacks[charge->stack - 1])
                               : lb_frames_at(frames, charge->caller);
    user.long_hold_ns = user.long_blamed > 0 ? user.long_hold_ns / user.long_blamed : 0;
    LB_PUSH(family->users, user);
}

void lb_add_families(struct lb_profile *profile, const struct lb_ledger *ledger,
                     struct lb_span_totals *totals)
{
    const uint32_t groups = LB_MIN(ledger->groups_used, LB_GROUPS);
    struct sums *sums = LB_NEW(struct sums, LB_GROUPS);
    for (uint32_t group = 1; group < groups; group++) {
        struct sums *family = &sums[lb_family_of(ledger, group)];
        add_group(family, ledger, group);
        add_totals(family, &totals->groups[group], profile->periods.count);
    }
    add_stacks(sums, ledger, totals);
    struct lb_frames frames = lb_begin_frames(profile, ledger->modules);
    for (size_t i = 0; i < totals->charges.count; i++)
        add_user(&sums[lb_family_of(ledger, totals->charges.at[i].group)].family,
                 &totals->charges.at[i], ledger, &frames);
    for (uint32_t group = 1; group < groups; group++) {
        const struct lb_family *family = &sums[group].family;
        const double uses = family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE] +
                            family->refused + family->retakes + family->unfinished_waits;
        if (family->primitive && uses > 0)
            LB_PUSH(profile->families, complete(&sums[group], ledger, &frames));
    }
    if (profile->families.count)
        qsort(profile->families.at, profile->families.count, sizeof(struct lb_family),
              by_time_lost);
}
