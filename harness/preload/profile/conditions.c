#include "preload/profile/conditions.h"

#include "preload/profile/careful.h"
#include "preload/profile/holds.h"
#include "preload/profile/log.h"
#include "preload/profile/modules.h"
#include "preload/profile/watch.h"

enum { CONDITIONS = 1024, DATES = 4 };

/*
 * When a condition's waiters were woken. Each that returns takes the oldest date. It may take
 * another waiter's, but the sum of their times is the same.
 */
struct wakings {
    _Alignas(LB_CACHE_LINE) const pthread_cond_t *condition; /* the first waiter's */
    uint32_t waiters, made, taken;
    uint64_t dates[DATES];
};

static struct wakings *wakings_of(const pthread_cond_t *condition)
{
    static struct wakings table[CONDITIONS];
    return &table[lb_hash_in(0, (uintptr_t)condition) % CONDITIONS];
}

int lb_wake_from_condition(pthread_cond_t *condition, bool wakes_all)
{
    if (!lb_self.activity && !lb_find_glibc())
        return 0;
    struct wakings *wakings = wakings_of(condition);
    const uint32_t woken = lb_load(&wakings->made, RELAXED) - lb_load(&wakings->taken, RELAXED);
    const int32_t asleep = (int32_t)(lb_load(&wakings->waiters, RELAXED) - woken);
    if (asleep > 0 && lb_load(&wakings->condition, RELAXED) == condition) {
        const uint32_t count = wakes_all ? (uint32_t)asleep : 1;
        const uint32_t first = lb_add(&wakings->made, count, RELAXED);
        const uint64_t now = lb_coarse_now();
        for (uint32_t i = 0; i < LB_MIN(count, DATES); i++)
            lb_store(&wakings->dates[(first + i) % DATES], now, RELAXED);
    }
    return (wakes_all ? lb_glibc.cond_broadcast : lb_glibc.cond_signal)(condition);
}

/* Returns NULL if another condition has the entry. The waiter's retake then goes unseen. */
static struct wakings *join_waiters(const pthread_cond_t *condition)
{
    struct wakings *wakings = wakings_of(condition);
    if (lb_load(&wakings->waiters, RELAXED) == 0)
        lb_store(&wakings->condition, condition, RELAXED);
    else if (lb_load(&wakings->condition, RELAXED) != condition)
        return NULL;
    lb_add(&wakings->waiters, 1U, RELAXED);
    return wakings;
}

static void leave_waiters(void *entry)
{
    struct wakings *wakings = entry;
    if (wakings)
        lb_sub(&wakings->waiters, 1U, RELAXED);
}

/* When a waiter since `since` was woken, or LB_FOREVER if that is unknown. */
static uint64_t take_date(struct wakings *wakings, uint64_t since)
{
    uint32_t taken = lb_load(&wakings->taken, RELAXED);
    while ((int32_t)(lb_load(&wakings->made, RELAXED) - taken) > 0) {
        const uint64_t date = lb_load(&wakings->dates[taken % DATES], RELAXED);
        if (lb_cas(&wakings->taken, &taken, taken + 1, RELAXED))
            return date >= since ? date : LB_FOREVER;
    }
    return LB_FOREVER;
}

/* The tick before a deadline that has passed. The two clocks are decades apart, so one fits. */
static uint64_t date_of(const struct timespec *deadline)
{
    const uint64_t now = lb_now();
    const uint64_t due = lb_ns_of(deadline);
    const uint64_t late = (due <= now ? now : lb_clock_ns(CLOCK_REALTIME)) - due;
    /* Less than a tick may be only the timer's own delay. */
    return late > 4 * LB_MS ? lb_coarse_now() - late : LB_FOREVER;
}

static int pass_on(pthread_cond_t *condition, const struct lb_call *call)
{
    pthread_mutex_t *mutex = (pthread_mutex_t *)call->lock;
    if (call->way != LB_TIMED)
        return lb_glibc.cond_wait(condition, mutex);
    return call->clock == LB_CONDITIONS_CLOCK
               ? lb_glibc.cond_timedwait(condition, mutex, call->deadline)
               : lb_glibc.cond_clockwait(condition, mutex, call->clock, call->deadline);
}

static LB_NOINLINE int wait_until_woken(pthread_cond_t *condition, const struct lb_call *call,
                                        uint64_t *woken_at)
{
    const uint64_t since = lb_self.activity->since;
    struct wakings *const volatile wakings = join_waiters(condition);
    volatile int result;
    pthread_cleanup_push(leave_waiters, wakings); /* The wait may be cancelled. */
    result = pass_on(condition, call);
    *woken_at = result == ETIMEDOUT ? date_of(call->deadline)
                : wakings           ? take_date(wakings, since)
                                    : LB_FOREVER;
    pthread_cleanup_pop(true);
    return result;
}

int lb_wait_on_condition(pthread_cond_t *condition, const struct lb_call *call)
{
    if (!lb_self.activity && !lb_find_glibc())
        return 0;
    if (!lb_is_booking())
        return pass_on(condition, call);
    struct lb_activity *activity = lb_self.activity;
    if (lb_self.holds_watched)
        lb_watch_condition(call->lock);
    (void)lb_catch_up();
    (void)lb_end_hold(call->lock); /* glibc will say if it was not held. */
    const struct lb_use use = lb_use_of(call, lb_group_of(call));
    *lb_next_use() = use;
    activity->phase = LB_ON_CONDITION;
    uint64_t woken_at;
    const int result = wait_until_woken(condition, call, &woken_at);
    if (activity != lb_self.activity) /* A signal handler has forked. */
        return result;
    const uint64_t now = lb_coarse_now();
    activity->phase = LB_ON_CONDITION;
    *lb_next_use() = use;
    (void)lb_log_until(LB_MIN(woken_at, now));
    activity->phase = LB_RETAKING;
    (void)lb_log_until(now); /* lockbench counts the ticks at which the mutex was held. */
    activity->phase = LB_HOLDING;
    if (result != EPERM && result != ENOTRECOVERABLE)
        lb_note_retake(call);
    return result;
}
