/* A waiter spins, then yields, then parks. It skips either of the first two that has not paid. */
#include "adaptive/wait.h"

#include "adaptive/debts.h"
#include "adaptive/handoff.h"
#include "adaptive/yield.h"
#include "support/spin.h"

/* One try. A writer that finds readers inside sets the bits of `on_failure`. */
static bool look(const struct lb_waiter *self, uint32_t on_failure)
{
    if (self->side == LB_READ)
        return lb_adaptive_try_read(self->lock, lb_adaptive_may_pass(self) ? 0 : LB_WRITER_WAITING,
                                    self->contract);
    return lb_adaptive_may_pass(self) &&
           lb_adaptive_try_write(self->lock, self->has_handoff ? LB_WRITER_WAITING : on_failure,
                                 self->contract);
}

/* Looks a few times, and goes on doing so for `ns`. */
static bool spin(const struct lb_waiter *self, uint64_t ns)
{
    for (uint64_t until = 0;;) {
        /* Each look takes the lock's line from its holder, so look ever less often. */
        for (uint32_t pauses = 2; pauses <= LB_MOST_PAUSES; pauses *= 2) {
            lb_pause_for(pauses);
            if (look(self, LB_WRITER_WAITING))
                return true;
        }
        if (ns == 0)
            return false;
        const uint64_t now = lb_now();
        until = until ? until : LB_MIN(now + ns, self->deadline);
        if (now >= until)
            return false;
    }
}

static bool awaits_readers(const struct lb_waiter *self)
{
    return self->side == LB_WRITE && !(lb_load(&self->lock->state, RELAXED) & LB_WRITER) &&
           lb_adaptive_may_pass(self);
}

static bool wait_by_spinning(const struct lb_waiter *self)
{
    struct lb_contention *entry = lb_contention_of(self->lock);
    if (lb_is_worth_trying(entry, LB_SPINNING) &&
        lb_book(entry, LB_SPINNING, spin(self, LB_SPIN_NS)))
        return true;
    if (awaits_readers(self) && lb_is_worth_trying(entry, LB_DRAINING) &&
        lb_book(entry, LB_DRAINING, spin(self, LB_DRAIN_NS)))
        return true;
    lb_adaptive_let_readers_in(self); /* They can work while this thread has no CPU. */
    return false;
}

/* Where CPUs are short, a yield lets a preempted holder finish, and nobody has to wake us. */
static bool wait_by_yielding(struct lb_waiter *self)
{
    struct lb_contention *entry = lb_contention_of(self->lock);
    if (!lb_is_worth_trying(entry, LB_YIELDING))
        return false;
    const uint64_t began = lb_now();
    for (uint64_t yields = 0, now = began; yields < LB_MOST_YIELDS && now - began < LB_YIELD_NS;
         yields++, now = lb_now()) {
        lb_adaptive_review_handoff(self, now);
        if (now >= self->deadline || !lb_adaptive_yield(now))
            return false;
        if (look(self, 0) || (awaits_readers(self) && spin(self, 0)))
            return lb_book(entry, LB_YIELDING, true);
        lb_adaptive_let_readers_in(self);
    }
    return lb_book(entry, LB_YIELDING, false);
}

/* Returns true if it got in after all. */
static bool park(struct lb_waiter *self, uint64_t now)
{
    uint32_t *waiters = &self->lock->waiters;
    const uint32_t bit = self->has_handoff       ? LB_HANDOFF_PARKED
                         : self->side == LB_READ ? LB_READERS_PARKED
                                                 : LB_WRITERS_PARKED;
    const uint32_t before = lb_or(waiters, bit, SEQ_CST); /* Pairs with take_parked. */
    self->keeps_time |= !(before & bit) || self->has_handoff;
    /*
     * An unlock may have read the word just before the bit was set. This waits briefly for its
     * store to show.
     */
    lb_pause_for(before & bit ? 0 : LB_MOST_PAUSES);
    if (look(self, 0))
        return true;
    const uint64_t until = lb_adaptive_next_review(self, now);
    lb_futex_wait_bitset(waiters, before | bit, LB_MIN(until, self->deadline), bit);
    self->may_owe_wakeup |= bit == LB_WRITERS_PARKED;
    return false;
}

static bool wait_until_deadline(struct lb_waiter *self)
{
    if (lb_adaptive_must_await_turn(self->lock, self->contract)) {
        lb_adaptive_let_readers_in(self);
        lb_adaptive_await_turn(self->lock, self->deadline);
        if (look(self, 0))
            return true;
    }
    if (wait_by_spinning(self))
        return true;
    lb_adaptive_note_activity();
    self->arrived_at = lb_now();
    if (wait_by_yielding(self))
        return true;
    for (uint64_t now; (now = lb_now()) < self->deadline;) {
        lb_adaptive_review_handoff(self, now);
        if (park(self, now) || look(self, 0))
            return true;
        lb_adaptive_review_handoff(self, lb_now());
        if (wait_by_spinning(self) || wait_by_yielding(self))
            return true;
    }
    return false;
}

static LB_NOINLINE bool wait(struct lb_adaptive *lock, enum lb_side side, uint64_t deadline,
                             enum lb_contract contract)
{
    struct lb_waiter self = {
        .lock = lock, .side = side, .contract = contract, .deadline = deadline};
    bool has_entered = look(&self, 0) || (deadline != 0 && wait_until_deadline(&self));
    /* glibc's calls fail only if the lock is held. */
    if (!has_entered && contract == LB_POSIX)
        has_entered = side == LB_READ ? lb_adaptive_try_read(lock, 0, contract)
                                      : lb_adaptive_try_write(lock, 0, contract);
    if (self.arrived_at)
        lb_adaptive_note_wait(self.arrived_at);
    if (self.arrived_at || (deadline != 0 && !has_entered))
        lb_adaptive_stop_waiting(&self, has_entered);
    return has_entered;
}

bool lb_adaptive_wait(struct lb_adaptive *lock, enum lb_side side, enum lb_entry_result attempt,
                      uint64_t deadline, enum lb_contract contract)
{
    const bool has_entered =
        side == LB_READ ? lb_adaptive_conclude_read(lock, attempt, contract)
        : attempt == LB_MUST_SCAN
            ? lb_adaptive_conclude_write(lock, deadline ? LB_WRITER_WAITING : 0)
            : attempt == LB_ENTERED;
    return has_entered || wait(lock, side, deadline, contract);
}
