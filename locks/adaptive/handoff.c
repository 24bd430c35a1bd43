#include "adaptive/handoff.h"

/* Once readers have ended a hand-off, no writer gets another until this time, the bar. */
#define BAR (0U - LB_ONE_BAR_TICK)

static uint32_t handoff_of(enum lb_side side)
{
    return side == LB_READ ? LB_READER_HANDOFF : LB_WRITER_HANDOFF;
}

static uint64_t starves_after(enum lb_side side)
{
    return side == LB_READ ? LB_READER_STARVES_NS : LB_WRITER_STARVES_NS;
}

/* It grows fourfold each time it runs out, so a writer gets past slow readers in the end. */
static uint64_t patience_of(uint32_t waiters)
{
    return LB_PATIENCE_NS << 2 * ((waiters & LB_PATIENCE) / LB_ONE_PATIENCE);
}

/* A time as `waiters` holds it, in units of about a millisecond. */
static uint32_t bar_ticks(uint64_t ns)
{
    return (uint32_t)(ns >> 20) * LB_ONE_BAR_TICK;
}

/* The time wraps, so one that has passed looks far off. */
static bool is_barred(uint32_t waiters, uint64_t now)
{
    return waiters & BAR && (waiters & BAR) - bar_ticks(now) <=
                                bar_ticks((LB_BAR_PER_PATIENCE + 1) * patience_of(LB_PATIENCE));
}

static void clear_writer_waiting(struct lb_adaptive *lock)
{
    uint32_t state = lb_load(&lock->state, SEQ_CST);
    while (state & LB_WRITER_WAITING && !(lb_load(&lock->waiters, SEQ_CST) & LB_WRITER_HANDOFF)) {
        if (lb_cas(&lock->state, &state, state - LB_WRITER_WAITING, SEQ_CST)) {
            lb_adaptive_wake(lock, LB_READERS_PARKED);
            return;
        }
    }
}

void lb_adaptive_let_readers_in(const struct lb_waiter *self)
{
    if (self->side == LB_WRITE)
        clear_writer_waiting(self->lock);
}

static void note_progress(struct lb_waiter *self, uint64_t now)
{
    const uint32_t state = lb_load(&self->lock->state, RELAXED);
    const uint32_t writes = lb_load(&self->lock->writes, RELAXED);
    if (!self->has_handoff && (state & LB_WRITER || writes != self->writes ||
                               lb_count_of(state) < self->count || !self->progress_at)) {
        self->progress_at = now;
        self->writes = writes;
        self->count = lb_count_of(state);
    }
}

/* The readers inside may be waiting for this one. The writer may also be stopped, or gone. */
static void end_writers_handoff(struct lb_adaptive *lock, uint32_t waiters, uint64_t now)
{
    const uint32_t patience = LB_MIN((waiters & LB_PATIENCE) + LB_ONE_PATIENCE, LB_PATIENCE);
    const uint32_t bar = bar_ticks(now + LB_BAR_PER_PATIENCE * patience_of(waiters));
    if (lb_cas(&lock->waiters, &waiters, (waiters & LB_PARKED) | patience | bar, SEQ_CST)) {
        clear_writer_waiting(lock);
        lb_adaptive_wake(lock, LB_READERS_PARKED);
    }
}

/* Each hand-off stops the running threads, so the many that starve together take turns at it. */
static bool starves(const struct lb_waiter *self, uint64_t now)
{
    const uint32_t *next = &lb_contention_of(self->lock)->next_handoff[self->side];
    return now - self->arrived_at >= starves_after(self->side) &&
           lb_load(next, RELAXED) - lb_ticks(now) > lb_ticks(LB_LONGEST_HANDOFF_GAP_NS);
}

void lb_adaptive_review_handoff(struct lb_waiter *self, uint64_t now)
{
    struct lb_adaptive *lock = self->lock;
    uint32_t waiters = lb_load(&lock->waiters, SEQ_CST);
    self->has_handoff = self->has_handoff && waiters & handoff_of(self->side);
    note_progress(self, now);
    const uint64_t stalled_ns = self->contract == LB_POSIX ? now - self->progress_at : 0;
    self->is_impatient = self->side == LB_WRITE && stalled_ns >= patience_of(waiters);
    if (self->has_handoff) {
        if (self->side == LB_WRITE && stalled_ns >= LB_STRICT_NS)
            (void)lb_cas(&lock->waiters, &waiters, waiters | LB_STRICT, SEQ_CST);
    } else if (waiters & LB_WRITER_HANDOFF) {
        if (self->side == LB_READ && stalled_ns >= patience_of(waiters))
            end_writers_handoff(lock, waiters, now);
    } else if (starves(self, now)) {
        if (self->side == LB_READ)
            clear_writer_waiting(lock);
        self->has_handoff =
            !(waiters & LB_HANDOFF) && (self->side == LB_READ || !is_barred(waiters, now)) &&
            lb_cas(&lock->waiters, &waiters, waiters | handoff_of(self->side), SEQ_CST);
        if (self->has_handoff)
            self->progress_at = now;
    }
}

uint64_t lb_adaptive_next_review(const struct lb_waiter *self, uint64_t now)
{
    const uint64_t waited = now - self->arrived_at;
    const uint32_t waiters = lb_load(&self->lock->waiters, RELAXED);
    uint64_t ns = LB_MIN(LB_MAX(waited, LB_FIRST_PARK_NS), LB_LONGEST_PARK_NS);
    if (!self->keeps_time)
        return now + LB_LONGEST_PARK_NS;
    if (lb_load(&self->lock->state, RELAXED) & LB_WRITER)
        return now + ns;
    /* Readers that overlap never wake a writer, so it has to notice by itself that it starves. */
    if (self->side == LB_WRITE && !(waiters & LB_HANDOFF))
        ns = LB_MAX(waited, starves_after(LB_WRITE));
    if (self->contract == LB_POSIX && self->side == LB_READ)
        return LB_MIN(now + ns, LB_MAX(self->progress_at + patience_of(waiters), now + LB_MS));
    return now + LB_MIN(ns, self->contract == LB_POSIX ? LB_STRICT_NS : LB_LONGEST_PARK_NS);
}

void lb_adaptive_stop_waiting(struct lb_waiter *self, bool has_entered)
{
    struct lb_adaptive *lock = self->lock;
    const uint32_t waiters = lb_load(&lock->waiters, RELAXED);
    uint32_t ended = self->has_handoff ? handoff_of(self->side) : 0;
    if (self->has_handoff) {
        const uint64_t now = lb_now();
        const uint64_t gap =
            LB_MAX(starves_after(self->side), LB_GAP_PER_HANDOFF * (now - self->progress_at));
        lb_store(&lb_contention_of(lock)->next_handoff[self->side],
                 lb_ticks(now + LB_MIN(gap, LB_LONGEST_HANDOFF_GAP_NS)), RELAXED);
    }
    if (self->side == LB_WRITE && has_entered && waiters & BAR)
        ended |= LB_PATIENCE | (is_barred(waiters, lb_now()) ? 0 : BAR);
    /* The owner of a hand-off that left the lock free for so long is stopped, or gone. */
    if (self->is_impatient && has_entered)
        ended |= LB_HANDOFF;
    if (waiters & ended)
        lb_and(&lock->waiters, ~(ended & LB_WRITER_HANDOFF ? ended | LB_STRICT : ended), SEQ_CST);
    if (self->may_owe_wakeup)
        lb_or(&lock->waiters, LB_WRITERS_PARKED, SEQ_CST);
    /* Other readers may have missed the same wake-up, and rely on this one to notice. */
    if (self->side == LB_READ && self->keeps_time)
        lb_adaptive_wake(lock, LB_READERS_PARKED);
    if (!has_entered) {
        lb_adaptive_let_readers_in(self);
        if (self->has_handoff || self->may_owe_wakeup)
            lb_adaptive_wake(lock, LB_PARKED);
    }
}
