/* A slice has 64 instants, a millisecond apart, so a set of them is one word. */
#include "measuring/profile/blame.h"

#include <stdlib.h>

#include "support/clock.h"

typedef uint64_t instants;

static const double instant_seconds = 1e-3;

/* The earliest of a set that is not empty. `set &= set - 1` removes it. */
static size_t first_of(instants set)
{
    return (size_t)__builtin_ctzll(set);
}

/* The instants that lie before a time. */
static instants before(const struct lb_slice *slice, uint64_t time)
{
    const uint64_t count = time > slice->start ? (time - slice->start + LB_MS / 2) / LB_MS : 0;
    return count >= LB_SLICE_MS ? ~(instants)0 : ((instants)1 << count) - 1;
}

static instants instants_of(const struct lb_slice *slice, const struct lb_span *span)
{
    return before(slice, span->to) & ~before(slice, span->from);
}

static double seconds_of(instants set)
{
    return __builtin_popcountll(set) * instant_seconds;
}

/* By lock, then by thread, and then with a thread's outermost hold first. */
static int by_lock(const void *left, const void *right)
{
    const struct lb_span *a = left;
    const struct lb_span *b = right;
    if (a->use.lock != b->use.lock)
        return a->use.lock < b->use.lock ? -1 : 1;
    if (a->process != b->process)
        return a->process < b->process ? -1 : 1;
    return a->thread != b->thread ? a->thread - b->thread : a->place - b->place;
}

/* One lock in the slice. */
struct lock {
    struct lb_span *spans, *end;
    instants held[LB_SIDES];
    uint32_t holders[LB_SLICE_MS], waiters[LB_SLICE_MS];
};

/* A family in the slice. */
struct family {
    double lost_seconds;
    instants losing;
    uint64_t users[LB_LISTED_THREADS / 64 + 1];
};

/* It also gives each span its instants. */
static void count_holders(const struct lb_slice *slice, struct lock *lock)
{
    instants by_this_thread = 0;
    for (struct lb_span *span = lock->spans; span < lock->end; span++) {
        if (span > lock->spans && span->thread != span[-1].thread)
            by_this_thread = 0;
        span->instants = instants_of(slice, span);
        if (span->phase != LB_HOLDING)
            continue;
        span->instants &= ~by_this_thread; /* A recursive hold counts once. */
        by_this_thread |= span->instants;
        lock->held[span->use.side == LB_WRITE] |= span->instants;
        for (instants rest = span->instants; rest; rest &= rest - 1)
            lock->holders[first_of(rest)]++;
    }
}

static void charge_call(const struct lb_slice *slice, struct lock *lock, const struct lb_span *call,
                        struct lb_span_totals *totals, struct family *family)
{
    const instants held = lock->held[LB_READ] | lock->held[LB_WRITE];
    const instants lost = call->phase == LB_RETAKING ? call->instants & held : call->instants;
    if (!lost)
        return;
    /* A call that found the lock free may still have lost the race for it. */
    const instants barred = call->use.side == LB_WRITE ? held : lock->held[LB_WRITE];
    const instants waited = call->phase == LB_RELEASING   ? 0
                            : call->phase == LB_ACQUIRING ? lost & barred
                                                          : lost;
    for (instants rest = waited; rest; rest &= rest - 1)
        lock->waiters[first_of(rest)]++;
    struct lb_group_totals *group = &totals->groups[call->use.group];
    group->unheld_seconds += seconds_of(waited & ~held);
    group->retake_seconds += call->phase == LB_RETAKING ? seconds_of(lost) : 0;
    struct lb_user *user = lb_charge_for(totals, &call->use);
    user->lost_seconds += seconds_of(lost);
    user->calls += call->from + LB_MS / 2 >= slice->start;
    family->lost_seconds += seconds_of(lost);
    family->losing |= lost;
}

static void charge_hold(const struct lb_slice *slice, const struct lock *lock,
                        const struct lb_span *hold, struct lb_span_totals *totals)
{
    const bool is_long = lb_is_long(slice->holders, hold);
    totals->groups[hold->use.group].brief_hold_seconds += is_long ? 0 : seconds_of(hold->instants);
    double blamed = 0;
    for (instants rest = hold->instants; rest; rest &= rest - 1)
        blamed += instant_seconds * lock->waiters[first_of(rest)] / lock->holders[first_of(rest)];
    if (blamed <= 0)
        return;
    const uint64_t time = slice->start + first_of(hold->instants) * LB_MS;
    struct lb_user *user = lb_charge_for(totals, &hold->use);
    const struct lb_sighting *sighting = lb_sighting_of(slice->holders, hold, time);
    const enum lb_holder_state state = lb_state_in(slice->holders, hold, sighting);
    user->blamed[state] += blamed;
    if (sighting && lb_is_in_hold(sighting, hold))
        user->outlasting[state] += blamed;
    if (is_long) {
        user->long_blamed += blamed;
        user->long_hold_ns += blamed * (double)(hold->to - hold->from);
    }
}

/* What a slice comes to, besides its charges. */
struct sums {
    struct family *families[LB_GROUPS];
    instants on_condition[LB_LISTED_THREADS + 1];
};

static void charge_lock(const struct lb_slice *slice, struct lock *lock,
                        struct lb_span_totals *totals, struct sums *sums)
{
    count_holders(slice, lock);
    for (const struct lb_span *span = lock->spans; span < lock->end; span++) {
        if (span->phase == LB_ON_CONDITION) {
            sums->on_condition[span->thread] |= span->instants;
            continue;
        }
        struct family **family = &sums->families[lb_family_of(slice->ledger, span->use.group)];
        if (!*family)
            *family = LB_NEW(struct family, 1);
        (*family)->users[span->thread / 64] |= (uint64_t)(span->instants != 0) << span->thread % 64;
        if (span->phase != LB_HOLDING)
            charge_call(slice, lock, span, totals, *family);
    }
    for (const struct lb_span *span = lock->spans; span < lock->end; span++)
        if (span->phase == LB_HOLDING)
            charge_hold(slice, lock, span, totals);
}

static double thread_seconds_of(const struct lb_slice *slice, const struct family *family,
                                const struct sums *sums)
{
    double seconds = 0;
    for (size_t word = 0; word < LB_COUNT(family->users); word++) {
        for (uint64_t users = family->users[word]; users; users &= users - 1) {
            const instants idle = sums->on_condition[64 * word + (size_t)__builtin_ctzll(users)];
            seconds += slice->seconds - LB_MIN(slice->seconds, seconds_of(idle));
        }
    }
    return seconds;
}

static void add_losses(const struct lb_slice *slice, const struct sums *sums,
                       struct lb_span_totals *totals)
{
    struct family all = {0};
    for (uint32_t group = 0; group < LB_GROUPS; group++) {
        const struct family *family = sums->families[group];
        if (!family || !family->losing)
            continue;
        lb_add_loss(lb_current_loss(totals, group),
                    (struct lb_loss){.seconds = family->lost_seconds,
                                     .anyone_seconds = seconds_of(family->losing),
                                     .thread_seconds = thread_seconds_of(slice, family, sums),
                                     .quiet_seconds = slice->is_busy ? 0 : slice->seconds});
        for (size_t word = 0; word < LB_COUNT(all.users); word++)
            all.users[word] |= family->users[word];
    }
    lb_current_period(totals)->thread_seconds += thread_seconds_of(slice, &all, sums);
}

void lb_charge_slice(struct lb_slice *slice, struct lb_span_totals *totals)
{
    if (!slice->spans.count)
        return;
    struct lb_span *const end = slice->spans.at + slice->spans.count;
    for (struct lb_span *span = slice->spans.at; span < end; span++)
        if (slice->ledger->groups[span->use.group].is_shared)
            span->process = 0;
    qsort(slice->spans.at, slice->spans.count, sizeof(*end), by_lock);
    struct sums sums = {0};
    for (struct lb_span *first = slice->spans.at; first < end;) {
        struct lock lock = {.spans = first, .end = first};
        while (lock.end < end && lock.end->use.lock == first->use.lock &&
               lock.end->process == first->process)
            lock.end++;
        charge_lock(slice, &lock, totals, &sums);
        first = lock.end;
    }
    add_losses(slice, &sums, totals);
    for (uint32_t group = 0; group < LB_GROUPS; group++)
        lb_pool_free(sums.families[group]);
}
