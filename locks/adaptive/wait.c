#include "adaptive/wait.h"

#include "adaptive/door.h"
#include "adaptive/queue.h"
#include "adaptive/steps.h"
#include "adaptive/yield.h"

/* lock->drain_debt: a failed drain adds to it, and a good one takes 1 off. */
enum { DEBT_PER_FAILURE = 8, CREDIT = 16, MOST_DEBT = 19, DRAINS_PER_PROBE = 64 };

struct wait {
    struct lb_rwlock *lock;
    uint64_t deadline, nap_ns;
    uint64_t yield_until;
    uint32_t yields_owed; /* it goes on yielding until both of these have run out */
    bool has_claim;
    bool is_head;
    bool has_turn; /* it is the head, and the door is shut on all others */
    struct lb_rwlock_waiter waiter;
};

/* One try for the lock. A writer that finds readers inside keeps its claim. */
static bool look(struct wait *self)
{
    struct lb_rwlock *lock = self->lock;
    if (!self->has_claim && !self->is_head && !lb_rwlock_may_pass(lock))
        return false;
    if (self->waiter.side == LB_READ)
        return lb_rwlock_conclude_read(lock, attempt_read(lock));
    self->has_claim = self->has_claim || claim_if_free(lock);
    return self->has_claim && is_drained(lock);
}

/* A claim that is taken off the CPU stops all readers, when they could be working. */
static void give_claim_back(struct wait *self)
{
    if (self->has_claim)
        lb_rwlock_release_claim(self->lock);
    self->has_claim = false;
}

/* Looks a few times, and goes on doing so for `ns`. */
static bool spin(struct wait *self, uint64_t ns)
{
    for (uint64_t until = 0;;) {
        /* Each look takes the lock's line from its holder, so look ever less often. */
        for (uint32_t pauses = 2; pauses <= LB_MOST_PAUSES; pauses *= 2) {
            for (uint32_t n = 0; n < pauses; n++)
                lb_pause();
            if (look(self))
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

/*
 * Readers that are running soon leave. Where they mostly are not, this is only tried now and
 * then.
 */
static bool outwait_readers(struct wait *self)
{
    const uint32_t debt = lb_load(&self->lock->drain_debt, RELAXED);
    if (!self->has_claim ||
        (debt >= CREDIT && ++LB_MINE(lb_rwlock_local).drains_skipped % DRAINS_PER_PROBE != 0))
        return false;
    const bool has_entered = spin(self, LB_DRAIN_NS);
    const uint32_t new_debt =
        has_entered ? debt - (debt > 0) : LB_MIN(debt + DEBT_PER_FAILURE, (uint32_t)MOST_DEBT);
    if (new_debt != debt)
        lb_store(&self->lock->drain_debt, (uint16_t)new_debt, RELAXED);
    return has_entered;
}

static void pause_until(uint64_t ns)
{
    while (lb_now() < ns)
        lb_pause();
}

/* Whether some running thread is taking the lock again and again. */
static bool is_in_a_stint(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    pause_until(lb_now() + LB_GLANCE_NS);
    return lb_load(&lock->state, RELAXED) != state;
}

static bool spin_as_newcomer(struct wait *self)
{
    struct lb_rwlock *lock = self->lock;
    /* Where there is a queue, CPUs may be short, and a thread in it may need this one. */
    const bool has_queue = lb_load(&lock->door, RELAXED) != LB_OPEN;
    if (lb_rwlock_should_stay_away(lock)) {
        give_claim_back(self);
        if (has_queue)
            return false;
        pause_until(LB_MIN(lb_now() + LB_STAY_AWAY_NS, self->deadline));
    }
    return spin(self, has_queue ? 0 : LB_SPIN_NS) || outwait_readers(self);
}

static void sleep_until_head(struct wait *self)
{
    uint32_t awake = LB_AWAKE;
    (void)lb_cas(&self->waiter.signal, &awake, (uint32_t)LB_ASLEEP, RELAXED);
    while (lb_load(&self->waiter.signal, RELAXED) == LB_ASLEEP && lb_now() < self->deadline)
        lb_futex_wait(&self->waiter.signal, LB_ASLEEP, self->deadline);
}

/* A flagged reader's unlock does not look at the door unless its slot is marked. */
static bool await_a_flag(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = lb_load(&lock->roll, SEQ_CST) ? find_flag(lock) : NULL;
    struct lb_rwlock *seen = lock;
    struct lb_rwlock *marked = (struct lb_rwlock *)((uintptr_t)lock | LB_AWAITED);
    return slot && (lb_cas(slot, &seen, marked, SEQ_CST) || seen == marked);
}

/* Whether there is a holder whose release will wake the head. */
static bool is_blocked(const struct wait *self)
{
    struct lb_rwlock *lock = self->lock;
    if (!self->has_claim && lb_load(&lock->state, SEQ_CST) & LB_HELD)
        return true;
    /* In its turn, a writer claims the lock before it waits for readers. */
    if (self->waiter.side == LB_READ || (self->has_turn && !self->has_claim))
        return false;
    return lb_load(&lock->count, SEQ_CST) & LB_READERS_INSIDE || await_a_flag(lock);
}

static void sleep_until_release(struct wait *self, uint64_t now)
{
    const uint32_t door = lb_or(&self->lock->door, LB_HEAD_ASLEEP, SEQ_CST) | LB_HEAD_ASLEEP;
    const uint64_t ns = self->has_turn ? self->nap_ns : lb_rwlock_time_to_shut(door, now);
    if (self->has_turn)
        self->nap_ns = LB_MIN(2 * self->nap_ns, LB_LONGEST_NAP_NS);
    if (is_blocked(self))
        lb_futex_wait(&self->lock->door, door, LB_MIN(now + ns, self->deadline));
}

/* The head asks for no wake-up here: the running thread would have to give one at every release. */
static void sleep_through_stint(struct wait *self, uint64_t now)
{
    const uint32_t door = lb_load(&self->lock->door, RELAXED);
    const uint64_t ns = LB_MIN(lb_rwlock_time_to_shut(door, now), LB_GLANCE_GAP_NS);
    lb_futex_wait(&self->lock->door, door, LB_MIN(now + ns, self->deadline));
}

static void take_stock(struct wait *self, uint64_t now)
{
    self->is_head = lb_load(&self->waiter.signal, ACQUIRE) == LB_HEAD; /* Pairs with `appoint`. */
    const uint32_t door = lb_load(&self->lock->door, RELAXED);
    if (self->is_head && lb_rwlock_time_to_shut(door, now) == 0)
        lb_rwlock_shut_door(self->lock, door);
    self->has_turn = self->is_head && lb_load(&self->lock->door, RELAXED) & LB_SHUT;
}

/* While turns are taken, a thread leaves the lock alone until the running one's stint is over. */
static bool sits_out_stint(struct wait *self, uint64_t now)
{
    if (self->has_turn || now >= self->deadline || !lb_rwlock_should_stay_away(self->lock))
        return false;
    if (!self->is_head)
        sleep_until_head(self);
    else if (is_in_a_stint(self->lock))
        sleep_through_stint(self, now);
    else
        return false;
    return true;
}

static void leave_cpu(struct wait *self, uint64_t now)
{
    lb_invariant(self->has_turn || !self->has_claim);
    if ((self->yields_owed > 0 || now < self->yield_until) && lb_rwlock_yield(now))
        self->yields_owed -= self->yields_owed > 0;
    else if (self->is_head)
        sleep_until_release(self, now);
    else
        sleep_until_head(self);
}

static bool wait_in_queue(struct wait *self)
{
    /* It has only just looked, so the first thing to do is to let others run. */
    for (bool is_fresh = true;; is_fresh = false) {
        const uint64_t now = lb_now();
        take_stock(self, now);
        if (sits_out_stint(self, now))
            continue;
        if (!is_fresh &&
            (look(self) || (self->has_claim && (spin(self, 0) || outwait_readers(self)))))
            return true;
        if (!self->has_turn || now >= self->deadline)
            give_claim_back(self);
        if (now >= self->deadline)
            return false;
        leave_cpu(self, now);
    }
}

bool lb_rwlock_wait(struct lb_rwlock *lock, enum lb_side side, bool has_claim, uint64_t deadline)
{
    struct wait self = {.lock = lock,
                        .deadline = deadline,
                        .nap_ns = LB_FIRST_NAP_NS,
                        .has_claim = has_claim,
                        .waiter.side = side};
    lb_rwlock_note_activity();
    if (spin_as_newcomer(&self))
        return true;
    give_claim_back(&self);
    if (lb_rwlock_join(lock, &self.waiter) <= LB_MOST_YIELDERS) {
        self.yield_until = lb_now() + LB_YIELDING_NS;
        self.yields_owed = LB_LEAST_YIELDS;
    }
    const bool has_entered = wait_in_queue(&self);
    lb_rwlock_leave(lock, &self.waiter);
    return has_entered;
}
