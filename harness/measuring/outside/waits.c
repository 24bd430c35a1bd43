#include "measuring/outside/waits.h"

#include <errno.h>

#include "measuring/outside/modules.h"
#include "measuring/outside/purpose.h"
#include "measuring/outside/trimming.h"
#include "measuring/program/frames.h"
#include "support/order.h"

/* The places that become one family. */
struct group {
    uint32_t first_place;
    struct lb_meaning meaning;
    struct lb_place sum;
    lb_numbers places;
};

typedef LB_LIST(struct group) groups;

lb_numbers *lb_add_watched_frames(struct lb_profile *profile, struct lb_watcher *watcher)
{
    const struct lb_stacks *stacks = watcher->look.stacks;
    struct lb_frames frames = lb_begin_frames(profile, lb_end_unwinding(stacks->unwinder));
    lb_numbers *numbers = LB_NEW(lb_numbers, stacks->count);
    for (size_t i = 0; i < stacks->count; i++)
        numbers[i] = lb_frames_of(&frames, &stacks->all[i]);
    for (size_t i = frames.first; i < profile->frames.count; i++) {
        struct lb_stack_frame *frame = &profile->frames.at[i];
        if (!frame->module && frame->address == LB_GENERATED_FRAME)
            LB_PUSH(frame->names,
                    ((struct lb_frame_name){.function = "[generated code]", .place = "no file"}));
    }
    return numbers;
}

static double lost_at(const struct lb_place *place)
{
    return place->time.seconds + place->time.kernel_seconds;
}

static void add_place(struct lb_place *sum, const struct lb_place *place)
{
    sum->has_more_processes |=
        place->has_more_processes || (sum->process && sum->process != place->process);
    sum->process = sum->process ? sum->process : place->process;
    sum->time.seconds += place->time.seconds;
    sum->time.kernel_seconds += place->time.kernel_seconds;
    sum->time.sleeps += place->time.sleeps;
    sum->sightings += place->sightings;
    sum->timed += place->timed;
    sum->shared += place->shared;
    sum->falls += place->falls;
    sum->ended += place->ended;
    sum->unfinished_waits += place->unfinished_waits;
    sum->unfinished_seconds += place->unfinished_seconds;
    for (enum lb_shape shape = 0; shape < LB_SHAPES; shape++)
        sum->by_shape[shape] += place->by_shape[shape];
    for (size_t i = 0; i < LB_COUNT(sum->threads.bits); i++)
        sum->threads.bits[i] |= place->threads.bits[i];
}

/* A runtime's lock, such as a Java monitor, has a futex for each thread. Its name unites those. */
static bool belongs_to(const struct group *group, uint32_t first_place, struct lb_meaning meaning)
{
    return meaning.kind == group->meaning.kind && meaning.purpose == group->meaning.purpose &&
           lb_equal(meaning.name, group->meaning.name) &&
           (first_place == group->first_place ||
            (*meaning.name && meaning.kind == LB_CONDITION_FUTEX &&
             meaning.purpose == LB_FOR_LOCK));
}

static groups groups_of(const struct lb_profile *profile, const struct lb_look *look,
                        const lb_numbers stacks[])
{
    groups all = {0};
    for (uint32_t number = 0; number < look->stacks->count; number++) {
        const struct lb_place *place = &look->tally->places[number];
        if (lost_at(place) <= 0)
            continue;
        const struct lb_meaning meaning = lb_meaning_of(profile, stacks[number], place);
        if (look->stacks->is_in_preload[number] && meaning.kind != LB_CONDITION_FUTEX)
            continue;
        const uint32_t first_place = lb_first_place_of(look->tally, number);
        size_t i = 0;
        while (i < all.count && !belongs_to(&all.at[i], first_place, meaning))
            i++;
        if (i == all.count)
            LB_PUSH(all, ((struct group){.first_place = first_place, .meaning = meaning}));
        add_place(&all.at[i].sum, place);
        LB_PUSH(all.at[i].places, number);
    }
    for (size_t i = 0; i < all.count; i++)
        all.at[i].meaning =
            lb_settle_meaning(all.at[i].meaning, &all.at[i].sum, look->tally, profile->seconds);
    return all;
}

/* The time of a group's threads, but for their waits on futexes that are not locks. */
static double thread_seconds_of(const struct lb_profile *profile, const struct group *group,
                                groups all, const struct lb_sleep_tally *tally)
{
    double seconds = 0;
    for (size_t i = 0; i < LB_THREAD_NUMBERS; i++)
        if (lb_has_thread(&group->sum.threads, i))
            seconds += tally->threads[i].seconds - tally->threads[i].futex_seconds;
    for (const struct group *other = all.at; other < all.at + all.count; other++) {
        struct lb_thread_set both = other->sum.threads;
        for (size_t i = 0; i < LB_COUNT(both.bits); i++)
            both.bits[i] &= group->sum.threads.bits[i];
        if (other->meaning.purpose == LB_FOR_LOCK)
            seconds +=
                lost_at(&other->sum) * lb_threads_in(&both) / lb_threads_in(&other->sum.threads);
    }
    /* A thread that lives only briefly is seen once, and then in its wait. */
    const bool are_brief = lb_threads_in(&group->sum.threads) > 4 * profile->most_threads;
    return fmax(seconds, are_brief ? lost_at(&group->sum) + profile->cpu_seconds : 0);
}

static void add_losses(struct lb_family *family, const struct lb_profile *profile,
                       const struct group *group, const struct lb_sleep_tally *tally,
                       double thread_seconds)
{
    const size_t periods = profile->periods.count;
    family->losses.at = LB_NEW(struct lb_loss, periods);
    family->losses.count = periods;
    /* The profile's periods are as long as the tally's, or a whole multiple. */
    const size_t merged =
        (size_t)fmax(round(profile->period_seconds * 1e9 / (double)tally->period_ns), 1);
    for (size_t p = 0; periods && p < group->places.count; p++)
        for (size_t i = 0; i < LB_TALLY_PERIODS; i++)
            family->losses.at[LB_MIN(i / merged, periods - 1)].seconds +=
                tally->places[group->places.at[p]].by_period[i];
    for (size_t i = 0; i < periods; i++) {
        struct lb_loss *loss = &family->losses.at[i];
        const double length = lb_period_length(profile, i);
        loss->anyone_seconds = fmin(loss->seconds, length);
        loss->thread_seconds =
            fmin(family->threads * length, loss->seconds * thread_seconds / family->lost_seconds);
        loss->quiet_seconds =
            fmax(length - profile->periods.at[i].busy_seconds, 0) * loss->anyone_seconds / length;
    }
}

static bool is_runner(const struct lb_holder_weight *holder)
{
    return holder->state == LB_RUNNING || holder->state == LB_PREEMPTED;
}

static void add_users(struct lb_family *family, const struct lb_profile *profile,
                      const struct lb_place *place, const lb_numbers stacks[], lb_numbers stack)
{
    LB_PUSH(family->users, ((struct lb_user){.stack = stack,
                                             .lost_seconds = lost_at(place),
                                             .calls = place->sightings,
                                             .threads = lb_threads_in(&place->threads)}));
    double weights = 0;
    double of_runners = 0;
    for (size_t i = 0; i < place->holders.count; i++) {
        weights += place->holders.at[i].weight;
        of_runners += is_runner(&place->holders.at[i]) ? place->holders.at[i].weight : 0;
    }
    /*
     * With short holds, a few samples of the holder are taken just after its unlock, and still pass
     * the checks.
     */
    const bool trusts_runners = of_runners >= 0.15 * weights;
    for (size_t i = 0; i < place->holders.count; i++) {
        const struct lb_holder_weight *holder = &place->holders.at[i];
        struct lb_user user = {
            .stack = lb_without_plumbing(profile, stacks[holder->stack], !is_runner(holder))};
        user.blamed[holder->state] = lost_at(place) * holder->weight / weights;
        if (holder->state != LB_UNSEEN && (trusts_runners || !is_runner(holder)))
            LB_PUSH(family->users, user);
    }
}

static struct lb_family family_of(const struct lb_profile *profile, const struct group *group,
                                  const struct lb_sleep_tally *tally, const lb_numbers stacks[])
{
    const struct lb_place *sum = &group->sum;
    struct lb_family family = {
        .meaning = group->meaning,
        .process = lb_format("%s (%d)%s", tally->places[group->places.at[0]].program, sum->process,
                             sum->has_more_processes ? " and others" : ""),
        .threads = lb_threads_in(&sum->threads),
        .contended = sum->sightings,
        .sleeps = sum->time.sleeps,
        /* The other half of the time in the kernel is that of the wake-ups. */
        .wait_seconds = sum->time.seconds + sum->time.kernel_seconds / 2,
        .lost_seconds = lost_at(sum),
        .unfinished_waits = sum->unfinished_waits,
        .unfinished_seconds = sum->unfinished_seconds,
        .cpu_share = sum->time.kernel_seconds / lost_at(sum)};
    double most = 0;
    for (size_t i = 0; i < group->places.count; i++) {
        const struct lb_place *place = &tally->places[group->places.at[i]];
        const lb_numbers stack = lb_without_plumbing(profile, stacks[group->places.at[i]], true);
        add_users(&family, profile, place, stacks, stack);
        family.site = lost_at(place) > most ? stack : family.site;
        most = fmax(most, lost_at(place));
    }
    lb_gather_running_holders(profile, &family);
    return family;
}

static int by_purpose_and_time(const void *left, const void *right)
{
    const struct lb_family *a = left;
    const struct lb_family *b = right;
    const int order = lb_compare_numbers(a->meaning.purpose, b->meaning.purpose);
    return order ? order : lb_compare_numbers(b->lost_seconds, a->lost_seconds);
}

static void add_deadlock(struct lb_profile *profile, const struct lb_circle *circle,
                         const lb_numbers stacks[])
{
    struct lb_deadlock deadlock = {.is_abandoned = circle->is_abandoned};
    for (size_t i = 0; i < circle->members.count; i++) {
        const struct lb_circle_member *member = &circle->members.at[i];
        LB_PUSH(deadlock.threads,
                ((struct lb_stuck_thread){
                    .name = lb_format("%d (%s)", member->id, member->name),
                    .lock = member->shape == LB_MUTEX_SHAPE    ? "mutex"
                            : member->shape == LB_RWLOCK_SHAPE ? "rwlock"
                                                               : "",
                    .stack = lb_without_plumbing(profile, stacks[member->stack], true)}));
    }
    LB_PUSH(profile->deadlocks, deadlock);
}

static void add_notes(struct lb_profile *profile, const struct lb_watcher *watcher)
{
    const int error = watcher->owners.sampling_error;
    if (error)
        LB_PUSH(profile->notes,
                lb_format("The stack of a holder that runs needs perf_event_open, which failed: "
                          "%s.%s",
                          strerror(error),
                          error == EACCES || error == EPERM
                              ? " Run lockbench with sudo, or set kernel.perf_event_paranoid to 2; "
                                "a container also needs --cap-add PERFMON."
                              : ""));
    if (watcher->look.saw_stopped)
        LB_PUSH(profile->notes, "Threads were stopped for a time, by a signal or a debugger. That "
                                "time is not counted as waiting.");
}

void lb_add_waits(struct lb_profile *profile, const struct lb_watcher *watcher,
                  const lb_numbers stacks[])
{
    const struct lb_sleep_tally *tally = watcher->look.tally;
    const groups all = groups_of(profile, &watcher->look, stacks);
    for (const struct group *group = all.at; group && group < all.at + all.count; group++) {
        struct lb_family family = family_of(profile, group, tally, stacks);
        if (group->meaning.purpose == LB_FOR_LOCK)
            add_losses(&family, profile, group, tally,
                       thread_seconds_of(profile, group, all, tally));
        if (group->meaning.kind == LB_OTHER_FUTEX && group->sum.by_shape[LB_JOIN_SHAPE] <= 0)
            profile->futex_seconds += family.wait_seconds;
        LB_PUSH(profile->waits, family);
    }
    if (profile->waits.count)
        qsort(profile->waits.at, profile->waits.count, sizeof(*profile->waits.at),
              by_purpose_and_time);
    for (size_t i = 0; i < watcher->circles.count; i++)
        add_deadlock(profile, &watcher->circles.at[i], stacks);
    profile->is_watched = true;
    profile->has_go |= watcher->saw_go;
    profile->unwatched = watcher->hidden;
    profile->unplaced_seconds = tally->unplaced_seconds;
    add_notes(profile, watcher);
    lb_forget_open_files(profile);
}
