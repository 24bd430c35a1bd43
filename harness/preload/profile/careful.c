#include "preload/profile/careful.h"

#include "preload/profile/holds.h"
#include "preload/profile/log.h"
#include "preload/profile/retries.h"
#include "preload/profile/stacks.h"
#include "preload/profile/watch.h"

enum {
    SAMPLE_GAP_NS = 500000, /* the aim, for each thread */
    SITE_GAP_NS = 1000000,  /* the least, for all threads together */
    BRIEF_WAIT_NS = 200000,
    MOST_UNLOGGED_NS = 50000000,
    LONGEST_STRIDE = 8192,
    EARLY_ACQUISITIONS = 32 /* of each group in each account; their stacks find the families */
};

/* Returns the acquisitions that this one stands for, or 0 unless it is drawn as a sample. */
static uint32_t draw(void)
{
    struct lb_self *self = &lb_self;
    if (self->postponed > 0) {
        self->postponed--;
        return 0;
    }
    const uint32_t weight = self->drawn;
    const uint64_t now = lb_now();
    const uint64_t gap = now - self->sampled_at;
    self->sampled_at = now;
    if (gap < SAMPLE_GAP_NS / 2)
        self->stride = LB_MIN(2 * self->stride, LONGEST_STRIDE);
    else if (gap > 2 * (uint64_t)SAMPLE_GAP_NS)
        self->stride = LB_MAX(self->stride / 2, 1);
    /* A random gap keeps the samples out of step with the program's own loops. */
    self->random *= UINT64_C(0xf1357aea2e62a9c5);
    self->postponed = (uint32_t)(self->random >> 40) % (2 * self->stride - 1);
    self->drawn = self->postponed + 1;
    return weight;
}

static bool is_site_due(void)
{
    uint64_t due = lb_load(&lb_ledger->next_site_at, RELAXED);
    return lb_self.sampled_at >= due &&
           lb_cas(&lb_ledger->next_site_at, &due, lb_self.sampled_at + SITE_GAP_NS, RELAXED);
}

/*
 * A rare lock among busy ones would seldom be drawn, so each is also sampled as its count
 * doubles.
 */
static bool is_due_anyway(struct lb_cell *cell, enum lb_side side)
{
    const uint64_t count = lb_load(&cell->counts.acquisitions[side], RELAXED);
    if (lb_self.is_joint)
        return count < EARLY_ACQUISITIONS;
    if ((uint32_t)count != cell->due[side])
        return false;
    cell->due[side] =
        (uint32_t)(count + (count < EARLY_ACQUISITIONS ? 1 : LB_MIN(count, INT32_MAX)));
    return true;
}

static void resume_counting(void)
{
    if (lb_self.attention || lb_self.is_joint || lb_self.is_retrying)
        return;
    lb_self.countdown += lb_self.postponed;
    lb_self.postponed = 0;
}

static struct lb_use *current_use(void)
{
    return &lb_self.activity->uses[LB_MIN(lb_self.activity->held, LB_HOLDS)];
}

/*
 * A tick's own interrupt holds up a holder and wakes sleepers, so brief waits meet ticks more often
 * than by chance. Where they are timed, they are logged only as far as their times add up.
 */
static uint64_t catch_up_after_wait(uint64_t timed_ns)
{
    const bool is_brief = timed_ns > 0 && timed_ns < BRIEF_WAIT_NS;
    if (is_brief)
        lb_self.brief_wait_ns = LB_MIN(lb_self.brief_wait_ns + (int64_t)timed_ns, MOST_UNLOGGED_NS);
    if (!lb_has_ticked() || lb_self.is_unwinding)
        return 0;
    if (is_brief && lb_self.brief_wait_ns <= 0)
        lb_self.activity->phase = LB_HOLDING;
    const uint64_t ns = lb_catch_up();
    if (is_brief && lb_self.brief_wait_ns > 0)
        lb_self.brief_wait_ns -= (int64_t)ns;
    return ns;
}

/* `has_waited`: in earlier tries. `since` is 0 unless the call is timed. */
static int book_call(int result, bool has_waited, uint64_t since)
{
    struct lb_activity *activity = lb_self.activity;
    if (!activity) /* A signal handler has forked. */
        return result;
    const bool is_refused = result == EBUSY || result == ETIMEDOUT;
    const uint64_t now = since || is_refused ? lb_now() : 0;
    const struct lb_use *use = current_use();
    struct lb_counts *counts = &lb_self.cells[use->group].counts;
    const bool is_contended = activity->phase == LB_WAITING;
    const uint64_t sampled_ns = catch_up_after_wait(since && !has_waited ? now - since : 0);
    activity->phase = LB_HOLDING;
    lb_book(&counts->wait_ns, since ? now - since : sampled_ns);
    if (is_contended && lb_self.holds_watched)
        lb_watch_stall();
    if (result == 0 || result == EOWNERDEAD) {
        lb_book(&counts->acquisitions[use->side % LB_SIDES], 1);
        lb_book(&counts->contended, is_contended);
        activity->held += activity->held < LB_HOLDS;
        return result;
    }
    lb_book(&counts->refused, 1);
    if (is_refused) {
        lb_begin_retry(use, has_waited, now);
        lb_pause_counting();
    }
    return result;
}

int lb_end_acquiring(int result)
{
    if (lb_self.activity) /* The common path has counted it in advance. */
        lb_self.cells[current_use()->group].counts.acquisitions[current_use()->side % LB_SIDES]--;
    return book_call(result, false, 0);
}

int lb_wait_for_lock(const struct lb_call *call)
{
    const uint64_t since = lb_self.samples_waits ? 0 : lb_now();
    lb_self.waits++;
    lb_self.activity->phase = LB_WAITING;
    return book_call(lb_pass_on(call), false, since);
}

uint32_t lb_group_of(const struct lb_call *call)
{
    lb_group_word *word = lb_word_of(call);
    uint32_t group = lb_group_in(lb_ledger, word, call->primitive);
    if (group)
        return group;
    group = lb_join_group(lb_ledger, word, call->primitive, lb_site_of(call->origin));
    if (lb_is_shared(call))
        lb_store(&lb_ledger->groups[group].is_shared, true, RELAXED);
    return group;
}

/* What is to be learnt from an acquisition. */
struct sample {
    struct lb_use use;
    uint32_t weight; /* the acquisitions that its times stand for, or 0 */
};

static struct sample take_sample(const struct lb_call *call)
{
    const uint64_t arrived_at = lb_is_thinking() ? lb_now() : 0;
    const uint32_t weight = draw();
    const uint32_t group = lb_group_of(call);
    struct lb_cell *cell = &lb_self.cells[group];
    const bool is_due = is_due_anyway(cell, call->side);
    const bool is_early = is_due && cell->counts.acquisitions[call->side] + cell->counts.refused +
                                            cell->counts.retakes <
                                        EARLY_ACQUISITIONS;
    struct sample sample = {.use = lb_use_of(call, group), .weight = weight ? weight : is_due};
    if (is_early || (weight && is_site_due()))
        lb_note_use(lb_ledger, group, lb_site_of(call->origin), sample.weight);
    if (is_early || *lb_suspect(call->origin))
        sample.use.stack = lb_stack_of(call->origin, false);
    *lb_suspect(call->origin) = false;
    lb_note_user(group);
    if (lb_self.attention)
        lb_watch_arrival(group, arrived_at);
    return sample;
}

static void watch_hold(const struct sample *sample)
{
    const bool is_recursive = lb_self.holds_watched && lb_watch_recursion(sample->use.lock);
    if (!is_recursive && (sample->weight || sample->use.stack))
        lb_watch_hold(&sample->use, sample->weight);
}

int lb_acquire_carefully(const struct lb_call *call)
{
    if (!lb_self.activity && !lb_find_glibc())
        return 0;
    if (!lb_is_booking())
        return lb_pass_on(call);
    lb_pause_counting();
    lb_self.activity->phase = LB_HOLDING; /* A cancellation may have left another. */
    const uint64_t retried_at = lb_self.is_retrying ? lb_end_retry(call->lock) : 0;
    /* Unwinding is slow, so it comes before the hold, and is no part of the call. */
    const struct sample sample = take_sample(call);
    if (lb_has_ticked())
        (void)lb_catch_up();
    *lb_next_use() = sample.use;
    lb_self.activity->phase = retried_at ? LB_WAITING : LB_ACQUIRING;
    const int result = !retried_at && call->way != LB_TRYING && lb_is_taken(call)
                           ? lb_wait_for_lock(call)
                           : book_call(lb_pass_on(call), retried_at != 0, retried_at);
    if (result == 0 || result == EOWNERDEAD)
        watch_hold(&sample);
    resume_counting();
    return result;
}

void lb_note_retake(const struct lb_call *call)
{
    lb_pause_counting();
    const struct sample sample = take_sample(call);
    lb_book(&lb_self.cells[sample.use.group].counts.retakes, 1);
    *lb_next_use() = sample.use;
    lb_self.activity->held++;
    watch_hold(&sample);
    resume_counting();
}

void lb_end_releasing(void)
{
    if (!lb_self.activity || lb_self.is_unwinding)
        return;
    lb_self.activity->phase = LB_RELEASING;
    lb_book(&lb_self.cells[current_use()->group].counts.release_ns, lb_catch_up());
    lb_self.activity->phase = LB_HOLDING;
}

int lb_release_carefully(enum lb_primitive primitive, uintptr_t lock, uintptr_t caller)
{
    if (!lb_self.activity && !lb_find_glibc())
        return 0;
    if (!lb_is_booking())
        return lb_pass_on_release(primitive, lock);
    struct lb_watch *watch = lb_self.holds_watched ? lb_watch_release(lock) : NULL;
    lb_self.activity->phase = LB_HOLDING;
    if (lb_has_ticked())
        (void)lb_catch_up();
    const bool was_held = lb_end_hold(lock);
    const int result = lb_pass_on_release(primitive, lock);
    if (was_held && lb_has_ticked())
        lb_end_releasing();
    if (watch)
        lb_watch_released(watch, caller);
    return result;
}
