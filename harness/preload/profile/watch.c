#include "preload/profile/watch.h"

#include "support/buckets.h"
#include "support/compiler.h"
#include "support/seam.h"

/*
 * So many acquisitions after a sample are looked at closely. A longer think time goes
 * unmeasured.
 */
enum { ATTENTION = 256 };

enum {
    LONG_HOLD_NS = 500000, /* After so long a hold, timing the next one costs little. */
    EMPTY_HOLD_BYTES = 15  /* room to load an argument and to call, and for nothing else */
};

#define EACH_WATCH(watch)                                                                          \
    for (struct lb_watch * (watch) = lb_self.watches; (watch) < lb_self.watches + LB_WATCHES;      \
         (watch)++)

static void pay_attention(void)
{
    lb_self.attention = ATTENTION;
    lb_pause_counting();
}

static size_t bucket_of(const struct lb_watch *watch, uint64_t until)
{
    return lb_bucket_of(lb_between(watch->since, until), LB_TIME_SUB_BUCKET_BITS, LB_TIME_BUCKETS);
}

static void book_time(const struct lb_watch *watch, uint64_t until)
{
    lb_add(&lb_ledger->groups[watch->use.group].times[watch->timing][bucket_of(watch, until)],
           (uint64_t)watch->weight, RELAXED);
}

static void end_watch(struct lb_watch *watch)
{
    lb_self.holds_watched -= watch->use.lock && watch->timing != LB_THINKING;
    watch->use.lock = 0;
}

bool lb_is_thinking(void)
{
    for (size_t i = 0; lb_self.attention && i < LB_WATCHES; i++)
        if (lb_self.watches[i].use.lock && lb_self.watches[i].timing == LB_THINKING)
            return true;
    return false;
}

void lb_watch_arrival(uint32_t group, uint64_t arrived_at)
{
    bool is_watching = false;
    lb_self.attention--;
    EACH_WATCH (watch) {
        const bool thinks = watch->use.lock && watch->timing == LB_THINKING;
        const bool is_back =
            thinks && lb_family_of(lb_ledger, watch->use.group) == lb_family_of(lb_ledger, group);
        if (is_back && arrived_at >= watch->since)
            book_time(watch, arrived_at);
        if (is_back || (thinks && lb_self.attention == 0))
            end_watch(watch);
        is_watching |= watch->use.lock != 0;
    }
    if (!is_watching)
        lb_self.attention = 0;
}

static struct lb_watch *hold_of(uintptr_t lock)
{
    EACH_WATCH (watch)
        if (watch->use.lock == lock && watch->timing != LB_THINKING)
            return watch;
    return NULL;
}

bool lb_watch_recursion(uintptr_t lock)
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

void lb_watch_hold(const struct lb_use *use, uint32_t weight)
{
    struct lb_watch *place = &lb_self.watches[lb_self.watches_begun++ % LB_WATCHES];
    EACH_WATCH (watch)
        if (!watch->use.lock)
            place = watch;
    end_watch(place);
    *place = (struct lb_watch){.use = *use, .weight = weight, .timing = (enum lb_timing)use->side};
    lb_self.holds_watched++;
    pay_attention();
    place->since = lb_now();
}

struct lb_watch *lb_watch_release(uintptr_t lock)
{
    struct lb_watch *watch = hold_of(lock);
    if (watch && watch->recursions > 0) {
        watch->recursions--;
        return NULL;
    }
    if (watch)
        watch->released_at = lb_now();
    return watch;
}

static void book_hold(const struct lb_watch *watch)
{
    book_time(watch, watch->released_at);
    if (watch->has_stalled)
        lb_add(&lb_ledger->groups[watch->use.group].stalled, (uint64_t)watch->weight, RELAXED);
    if (!watch->use.stack)
        return;
    struct lb_stack *stack = &lb_ledger->stacks[watch->use.stack - 1];
    lb_store(&stack->timed_group, watch->use.group, RELAXED);
    lb_add(&stack->timed_holds, UINT64_C(1), RELAXED);
    lb_add(&stack->hold_buckets, (uint64_t)bucket_of(watch, watch->released_at), RELAXED);
    if (watch->released_at - watch->since >= LONG_HOLD_NS)
        *lb_suspect(watch->use.origin) = true;
}

void lb_watch_released(struct lb_watch *watch, uintptr_t caller)
{
    book_hold(watch);
    if (caller - watch->use.origin.caller - 1 < EMPTY_HOLD_BYTES)
        lb_add(&lb_ledger->groups[watch->use.group].empty, (uint64_t)watch->weight, RELAXED);
    if (!watch->weight) {
        end_watch(watch);
        return;
    }
    lb_self.holds_watched--;
    pay_attention();
    watch->timing = LB_THINKING;
    watch->since = lb_now();
}

void lb_watch_condition(uintptr_t mutex)
{
    struct lb_watch *watch = hold_of(mutex);
    if (watch) {
        watch->released_at = lb_now();
        book_hold(watch);
        end_watch(watch);
    }
}
