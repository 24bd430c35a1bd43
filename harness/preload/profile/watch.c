#include "preload/profile/watch.h"

#include "support/buckets.h"
#include "support/compiler.h"
#include "support/seam.h"

/*
 * So many acquisitions after a sample are looked at closely. A longer think time goes
 * unmeasured.
 */
enum { ATTENTION = 256 };

#define EACH_WATCH(watch)                                                                          \
    for (struct lb_watch * (watch) = lb_self.watches; (watch) < lb_self.watches + LB_WATCHES;      \
         (watch)++)

static LB_THREAD_LOCAL uint64_t release_began_at;

static void pay_attention(void)
{
    lb_self.attention = ATTENTION;
    lb_self.postponed += lb_self.countdown;
    lb_self.countdown = 0;
}

static void book_time(const struct lb_watch *watch, uint64_t until)
{
    const size_t bucket =
        lb_bucket_of(lb_between(watch->since, until), LB_TIME_STEP_BITS, LB_TIME_BUCKETS);
    lb_add(&lb_ledger->groups[watch->group].times[watch->span][bucket],
           (uint64_t)LB_MAX(watch->weight, 1), RELAXED);
}

static void end_watch(struct lb_watch *watch)
{
    lb_self.holds_watched -= watch->lock && watch->span != LB_THINKING;
    watch->lock = NULL;
}

bool lb_is_thinking(void)
{
    for (size_t i = 0; lb_self.attention && i < LB_WATCHES; i++)
        if (lb_self.watches[i].lock && lb_self.watches[i].span == LB_THINKING)
            return true;
    return false;
}

void lb_watch_arrival(uint32_t group, uint64_t arrived_at)
{
    bool is_watching = false;
    lb_self.attention--;
    EACH_WATCH (watch) {
        const bool thinks = watch->lock && watch->span == LB_THINKING;
        const bool is_back =
            thinks && lb_family_of(lb_ledger, watch->group) == lb_family_of(lb_ledger, group);
        if (is_back && arrived_at >= watch->since)
            book_time(watch, arrived_at);
        if (is_back || (thinks && lb_self.attention == 0))
            end_watch(watch);
        is_watching |= watch->lock != NULL;
    }
    if (!is_watching)
        lb_self.attention = 0;
}

static struct lb_watch *hold_of(const void *lock)
{
    EACH_WATCH (watch)
        if (watch->lock == lock && watch->span != LB_THINKING)
            return watch;
    return NULL;
}

bool lb_watch_recursion(const void *lock)
{
    struct lb_watch *watch = hold_of(lock);
    if (watch)
        watch->recursions++;
    return watch != NULL;
}

void lb_watch_stall(void)
{
    EACH_WATCH (watch)
        watch->has_stalled = true;
}

void lb_watch_hold(struct lb_watch hold)
{
    struct lb_watch *place = &lb_self.watches[lb_self.watches_begun++ % LB_WATCHES];
    EACH_WATCH (watch)
        if (!watch->lock)
            place = watch;
    end_watch(place);
    *place = hold;
    lb_self.holds_watched++;
    pay_attention();
    place->since = lb_now();
}

struct lb_watch *lb_watch_release(const void *lock)
{
    struct lb_watch *watch = hold_of(lock);
    if (watch && watch->recursions > 0) {
        watch->recursions--;
        return NULL;
    }
    if (watch)
        release_began_at = lb_now();
    return watch;
}

void lb_watch_released(struct lb_watch *watch)
{
    const uint64_t ns = lb_between(release_began_at, lb_now());
    lb_book(&lb_self.cells[watch->group].counts.release_ns, lb_extrapolate(ns, watch->weight));
    book_time(watch, release_began_at);
    if (watch->has_stalled)
        lb_add(&lb_ledger->groups[watch->group].stalled, (uint64_t)LB_MAX(watch->weight, 1),
               RELAXED);
    lb_self.holds_watched--;
    pay_attention();
    watch->span = LB_THINKING;
    watch->since = lb_now();
}

void lb_watch_condition(const void *mutex)
{
    struct lb_watch *watch = hold_of(mutex);
    if (watch) {
        book_time(watch, lb_now());
        end_watch(watch);
    }
}
