#include "adaptive/queue.h"

#include "adaptive/doors.h"
#include "adaptive/tuning.h"

/* So many queued readers follow their head in, before a waiting writer has its turn. */
enum { MOST_INVITED = 32 };

/* A waiter's signal: 0 while it has nothing to do but sleep. */
#define HEAD 1U
#define INVITED 2U

/* On the waiter's stack, in a circular list whose first is the head. */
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

static void join(struct lb_rwlock *lock, enum lb_rwlock_side side, struct lb_rwlock_waiter *self)
{
    take_guard(lock);
    struct lb_rwlock_waiter *head = lock->queues[side];
    lb_store(&self->signal, head ? 0U : HEAD, RELAXED);
    self->next = head ? head : self;
    self->previous = head ? head->previous : self;
    self->next->previous = self->previous->next = self;
    lock->queues[side] = self->next;
    drop_guard(lock);
}

/* Tells the new head, and invites readers from it on. Returns how many of them need waking. */
static size_t appoint(struct lb_rwlock_waiter *head, size_t invitations, uint32_t *sleepers[])
{
    struct lb_rwlock_waiter *waiter = head;
    size_t count = 0;
    size_t told = 0;
    do {
        const uint32_t news = (told == 0 ? HEAD : 0) | (told < invitations ? INVITED : 0);
        /* Pairs with wait_in_queue, so that the head shuts the door after we set it ajar. */
        if (lb_or(&waiter->signal, news, RELEASE) == 0)
            sleepers[count++] = &waiter->signal;
        waiter = waiter->next;
    } while (++told < invitations && waiter != head);
    return count;
}

static void leave(struct lb_rwlock *lock, enum lb_rwlock_side side, struct lb_rwlock_waiter *self,
                  size_t invitations)
{
    uint32_t *sleepers[MOST_INVITED];
    size_t count = 0;
    take_guard(lock);
    self->previous->next = self->next;
    self->next->previous = self->previous;
    if (lock->queues[side] == self) {
        struct lb_rwlock_waiter *head = lock->queues[side] = self->next == self ? NULL : self->next;
        if (side == LB_WRITERS && lock->queues[LB_READERS])
            lb_rwlock_set_door(lock, LB_READERS, LB_SHUT); /* their turn is next */
        lb_rwlock_set_door(lock, side, head ? LB_AJAR : LB_OPEN);
        count = head ? appoint(head, invitations, sleepers) : 0;
    }
    drop_guard(lock);
    for (size_t i = 0; i < count; i++)
        lb_futex_wake(sleepers[i], 1);
}

static bool spin_as_newcomer(struct lb_rwlock *lock, lb_rwlock_test *enter, uint64_t deadline)
{
    if (lb_rwlock_should_stay_away(lock)) {
        /* If turns are being taken and others are asleep for theirs, so should we be. */
        if (lb_load(&lock->doors, RELAXED) != LB_OPEN)
            return false;
        const uint64_t until = lb_now() + LB_STAY_AWAY_NS;
        while (lb_now() < LB_MIN(until, deadline))
            lb_pause();
    }
    /* Only briefly at a shut door: the head may need this CPU. */
    return lb_rwlock_spin(lock, enter,
                          lb_rwlock_is_shut(lock, LB_EITHER_DOOR(LB_SHUT)) ? 0 : deadline);
}

/* A reader that has waited for no writer yet lets the head writer go first, who then shuts for it.
 */
static bool wait_as_head(struct lb_rwlock *lock, const struct lb_rwlock_entry *entry,
                         uint64_t deadline)
{
    if (entry->side == LB_WRITERS || lb_load(&lock->state, RELAXED) & LB_HELD ||
        !lb_rwlock_is_shut(lock, LB_DOOR(LB_WRITERS, LB_SHUT)))
        lb_rwlock_set_door(lock, entry->side, LB_SHUT);
    return entry->as_head(lock) || lb_rwlock_await(lock, entry->as_head, deadline);
}

enum outcome { TIMED_OUT, ENTERED_AS_HEAD, ENTERED_AS_GUEST };

static enum outcome wait_in_queue(struct lb_rwlock *lock, const struct lb_rwlock_entry *entry,
                                  struct lb_rwlock_waiter *self, uint64_t deadline)
{
    for (;;) {
        uint32_t signal = lb_load(&self->signal, ACQUIRE); /* pairs with appoint */
        if (signal & INVITED && entry->as_guest(lock))
            return ENTERED_AS_GUEST;
        if (signal & HEAD)
            return wait_as_head(lock, entry, deadline) ? ENTERED_AS_HEAD : TIMED_OUT;
        if (signal == INVITED)
            (void)lb_cas(&self->signal, &signal, 0U, RELAXED); /* unless now the head */
        else if (lb_now() < deadline)
            lb_futex_wait(&self->signal, 0, deadline);
        else
            return TIMED_OUT;
    }
}

bool lb_rwlock_wait(struct lb_rwlock *lock, const struct lb_rwlock_entry *entry, uint64_t deadline)
{
    if (spin_as_newcomer(lock, entry->as_newcomer, deadline))
        return true;
    struct lb_rwlock_waiter self;
    join(lock, entry->side, &self);
    const enum outcome outcome = wait_in_queue(lock, entry, &self, deadline);
    leave(lock, entry->side, &self,
          entry->as_guest && outcome == ENTERED_AS_HEAD ? MOST_INVITED : 0);
    /* The other head may be asleep at our door. Had we got in, our unlock would wake it. */
    if (outcome == TIMED_OUT)
        lb_rwlock_released(lock);
    return outcome != TIMED_OUT;
}
