#include "measuring/profile/holders.h"

#include <sys/syscall.h>

#include "preload/common/ownership.h"
#include "support/seam.h"

enum { SIGHTINGS_PER_LOOK = 4 };

/* Returns false unless the thread holds a lock, and is in no lock call. */
static bool describe(struct lb_sighting *sighting, const struct lb_thread *thread)
{
    const struct lb_activity *activity = &thread->activity;
    const uint32_t held = lb_load(&activity->held, ACQUIRE);
    if (!held || activity->phase != LB_HOLDING || !lb_is_owned(&thread->ownership))
        return false;
    *sighting = (struct lb_sighting){
        .since = activity->since, .process = thread->process, .id = thread->id};
    for (uint32_t place = 0; place < LB_MIN(held, LB_HOLDS); place++)
        sighting->callers[place] =
            activity->uses[place].origin.caller + activity->uses[place].origin.stack_pointer;
    return true;
}

static bool sight(struct lb_sighting *sighting, const struct lb_thread *thread)
{
    if (!describe(sighting, thread))
        return false;
    const char state = lb_read_status(sighting->process, sighting->id).state;
    if (state == 'R') {
        sighting->state = LB_RUNNING;
        sighting->times = lb_read_task_times(sighting->process, sighting->id);
        return true;
    }
    const long call = lb_read_system_call(sighting->process, sighting->id).number;
    sighting->state = lb_awaits_work(call) ? LB_AWAITING_WORK : LB_BLOCKED;
    sighting->is_on_futex = call == SYS_futex;
    /* It may have left the hold, and gone to sleep only then. */
    struct lb_sighting later;
    return state && describe(&later, thread) &&
           memcmp(later.callers, sighting->callers, sizeof(later.callers)) == 0;
}

static void follow(struct lb_sighting *sighting, uint64_t now)
{
    if (sighting->state != LB_RUNNING || !sighting->times.running_ns)
        return;
    const struct lb_task_times times = lb_read_task_times(sighting->process, sighting->id);
    if (times.running_ns < sighting->times.running_ns)
        return;
    sighting->followed_ns = now - sighting->at;
    sighting->preempted_ns = times.running_ns == sighting->times.running_ns
                                 ? sighting->followed_ns
                                 : times.runnable_ns - sighting->times.runnable_ns;
}

void lb_sight_holders(struct lb_holders *holders, const struct lb_ledger *ledger, uint64_t now)
{
    const uint64_t tick = lb_clock_ns(CLOCK_MONOTONIC_COARSE);
    const size_t made_before = holders->made;
    const uint32_t threads = LB_MIN(ledger->threads_used, LB_LISTED_THREADS);
    for (uint32_t i = 0; i < threads && holders->made < made_before + SIGHTINGS_PER_LOOK; i++) {
        const uint32_t thread = holders->next_thread++ % threads;
        struct lb_sighting sighting;
        if (!sight(&sighting, &ledger->threads[thread]))
            continue;
        sighting.at = now;
        sighting.is_after_tick = sighting.since < tick;
        sighting.thread = thread;
        holders->sightings[holders->made++ % LB_SIGHTINGS] = sighting;
    }
    /* The kernel adds to a running thread's time only at ticks. */
    for (; holders->followed < made_before; holders->followed++) {
        struct lb_sighting *sighting = &holders->sightings[holders->followed % LB_SIGHTINGS];
        if (now - sighting->at <= holders->tick_ns)
            break;
        follow(sighting, now);
    }
}

bool lb_is_long(const struct lb_holders *holders, const struct lb_span *span)
{
    return span->to - span->from > holders->tick_ns * 3 / 2;
}

bool lb_is_in_hold(const struct lb_sighting *sighting, const struct lb_span *hold)
{
    return sighting->since == hold->from && sighting->is_after_tick;
}

const struct lb_sighting *lb_sighting_of(const struct lb_holders *holders,
                                         const struct lb_span *hold, uint64_t time)
{
    const uintptr_t caller = hold->use.origin.caller + hold->use.origin.stack_pointer;
    const struct lb_sighting *nearest = NULL;
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < LB_MIN(holders->made, LB_SIGHTINGS); i++) {
        const struct lb_sighting *sighting = &holders->sightings[i];
        if (sighting->thread != hold->thread || sighting->callers[hold->place % LB_HOLDS] != caller)
            continue;
        const uint64_t gap = LB_MAX(sighting->at, time) - LB_MIN(sighting->at, time);
        const uint64_t distance = lb_is_in_hold(sighting, hold) ? gap : gap + UINT64_MAX / 2;
        if (distance < least) {
            least = distance;
            nearest = sighting;
        }
    }
    return nearest;
}

enum lb_holder_state lb_state_in(const struct lb_holders *holders, const struct lb_span *hold,
                                 const struct lb_sighting *sighting)
{
    if (hold->thread_phase == LB_WAITING || hold->thread_phase == LB_RETAKING)
        return LB_ON_OTHER_LOCK;
    if (hold->thread_phase == LB_ON_CONDITION)
        return LB_BLOCKED;
    if (!sighting)
        return LB_UNSEEN;
    /* A brief sleep there is for a lock that we do not see, such as one inside a condition. */
    if (sighting->is_on_futex && !lb_is_long(holders, hold))
        return LB_ON_OTHER_LOCK;
    if (sighting->state != LB_RUNNING || !lb_is_long(holders, hold))
        return sighting->state;
    /*
     * The thread is running in a different hold now, which says nothing of why the long one was
     * long.
     */
    if (sighting->since != hold->from || !sighting->followed_ns)
        return LB_UNSEEN;
    const uint64_t length = LB_MIN(sighting->followed_ns, hold->to - hold->from - holders->tick_ns);
    return sighting->preempted_ns > length / 2 ? LB_PREEMPTED : LB_RUNNING;
}
