#include "adaptive/queue.h"

#include "adaptive/tuning.h"

/* Besides the new head, this many are woken to try their luck, so that no CPU is left idle. */
enum { MOST_NUDGED = 8 };

#define ASLEEP 0U
#define NUDGED 1U
#define HEAD 2U

/* On the waiter's stack, in a circular list whose first is lock->queue. */
struct lb_rwlock_waiter {
    struct lb_rwlock_waiter *next, *previous;
    uint32_t signal;
};

/* The queue's guard is the three-state mutex of Ulrich Drepper's "Futexes Are Tricky". */
static void take_guard(struct lb_rwlock *lock)
{
    uint32_t unowned = 0;
    if (lb_cas(&lock->queue_guard, &unowned, 1U, ACQUIRE)) /* pairs with drop_guard */
        return;
    while (lb_swap(&lock->queue_guard, 2U, ACQUIRE) != 0)
        lb_futex_wait(&lock->queue_guard, 2, LB_FOREVER);
}

static void drop_guard(struct lb_rwlock *lock)
{
    if (lb_swap(&lock->queue_guard, 0U, RELEASE) == 2) /* pairs with take_guard */
        lb_futex_wake(&lock->queue_guard, 1);
}

static void join(struct lb_rwlock *lock, struct lb_rwlock_waiter *self)
{
    take_guard(lock);
    struct lb_rwlock_waiter *first = lock->queue;
    lb_store(&self->signal, first ? ASLEEP : HEAD, RELAXED);
    self->next = first ? first : self;
    self->previous = first ? first->previous : self;
    self->next->previous = self->previous->next = self;
    lock->queue = self->next;
    drop_guard(lock);
}

static uint32_t ajar_since(uint64_t now)
{
    return lb_ticks(now) * 4 | LB_DOOR_AJAR;
}

/* Appoints the next head and nudges those behind it. Returns how many of them need waking. */
static size_t pass_headship(struct lb_rwlock *lock, uint32_t *sleepers[])
{
    struct lb_rwlock_waiter *waiter = lock->queue;
    lb_store(&lock->door, waiter ? ajar_since(lb_now()) : LB_DOOR_OPEN, RELAXED);
    size_t count = 0;
    for (size_t i = 0; waiter && i <= MOST_NUDGED; i++) {
        /* Pairs with wait_in_queue, so that the head shuts the door after we set it ajar. */
        if (lb_swap(&waiter->signal, i == 0 ? HEAD : NUDGED, RELEASE) == ASLEEP)
            sleepers[count++] = &waiter->signal;
        waiter = waiter->next == lock->queue ? NULL : waiter->next;
    }
    return count;
}

static void leave(struct lb_rwlock *lock, struct lb_rwlock_waiter *self)
{
    uint32_t *sleepers[MOST_NUDGED + 1];
    size_t count = 0;
    take_guard(lock);
    self->previous->next = self->next;
    self->next->previous = self->previous;
    if (lock->queue == self) {
        lock->queue = self->next == self ? NULL : self->next;
        count = pass_headship(lock, sleepers);
    }
    drop_guard(lock);
    for (size_t i = 0; i < count; i++)
        lb_futex_wake(sleepers[i], 1);
}

static bool spin_politely(struct lb_rwlock *lock, const struct lb_rwlock_side *side,
                          uint64_t deadline)
{
    if (lb_rwlock_should_stay_away(lock)) {
        const uint64_t until = lb_now() + LB_STAY_AWAY_NS;
        while (lb_now() < LB_MIN(until, deadline))
            lb_pause();
    }
    return lb_rwlock_spin(lock, side->enter_unless_shut, deadline);
}

static bool wait_in_queue(struct lb_rwlock *lock, struct lb_rwlock_waiter *self,
                          const struct lb_rwlock_side *side, uint64_t deadline)
{
    for (;;) {
        uint32_t signal = lb_load(&self->signal, ACQUIRE); /* pairs with pass_headship */
        if (signal == HEAD) {
            lb_store(&lock->door, LB_DOOR_SHUT, RELAXED);
            return lb_rwlock_await(lock, side->enter, deadline);
        }
        if (signal == NUDGED) {
            if (lb_load(&lock->door, RELAXED) != LB_DOOR_SHUT &&
                spin_politely(lock, side, deadline))
                return true;
            (void)lb_cas(&self->signal, &signal, ASLEEP, RELAXED); /* unless now the head */
        } else if (lb_now() < deadline) {
            lb_futex_wait(&self->signal, ASLEEP, deadline);
        } else {
            return false;
        }
    }
}

bool lb_rwlock_wait(struct lb_rwlock *lock, const struct lb_rwlock_side *side, uint64_t deadline)
{
    if (spin_politely(lock, side, deadline))
        return true;
    struct lb_rwlock_waiter self;
    join(lock, &self);
    const bool entered = wait_in_queue(lock, &self, side, deadline);
    leave(lock, &self);
    return entered;
}

bool lb_rwlock_may_pass(struct lb_rwlock *lock)
{
    uint32_t door = lb_load(&lock->door, RELAXED);
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    if (!(door & LB_DOOR_AJAR))
        return door == LB_DOOR_OPEN;
    const uint32_t passes = local->door_passes = local->door == door ? local->door_passes + 1 : 1;
    local->door = door;
    /* The clock costs more than the lock, so look at it ever less often. */
    if ((passes & (passes - 1)) != 0 && passes % 256 != 0)
        return true;
    const uint64_t now = lb_now();
    if (passes == 1)
        local->first_pass_at = now;
    if ((ajar_since(now) - door) / 4 < lb_ticks(LB_AJAR_NS) &&
        now - local->first_pass_at <= (passes - 1) * LB_LONG_PASS_NS)
        return true;
    (void)lb_cas(&lock->door, &door, LB_DOOR_SHUT, RELAXED); /* unless the head has come and gone */
    return false;
}
