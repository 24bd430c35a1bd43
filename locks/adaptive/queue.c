#include "adaptive/queue.h"

#include "adaptive/door.h"
#include "adaptive/tuning.h"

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

static uint64_t ajar_ns(struct lb_rwlock *lock)
{
    /* A stint has to be long as well, to repay the moving of the data to another CPU. */
    if (lock->waiters > (lb_rwlock_takes_turns(lock) ? 1 : LB_SHORT_QUEUE))
        return LB_TIME_SLICE_NS;
    return lock->queue->side == LB_READ ? LB_AJAR_FOR_READER_NS : LB_AJAR_FOR_WRITER_NS;
}

/* Makes a waiter the head, under the guard. Returns whether it has to be woken. */
static bool appoint(struct lb_rwlock *lock, struct lb_rwlock_waiter *head)
{
    lock->queue = head;
    lb_store(&lock->door, lb_rwlock_ajar_until(lb_now() + ajar_ns(lock)), RELAXED);
    /* Pairs with take_stock, so that the head sees its own door and not the last one's. */
    return lb_swap(&head->signal, (uint32_t)LB_HEAD, RELEASE) == LB_ASLEEP;
}

uint32_t lb_rwlock_join(struct lb_rwlock *lock, struct lb_rwlock_waiter *self)
{
    lb_store(&self->signal, (uint32_t)LB_AWAKE, RELAXED);
    take_guard(lock);
    struct lb_rwlock_waiter *head = lock->queue;
    self->next = head ? head : self;
    self->previous = head ? head->previous : self;
    self->next->previous = self->previous->next = self;
    const uint32_t place = ++lock->waiters;
    if (!head)
        (void)appoint(lock, self);
    drop_guard(lock);
    return place;
}

void lb_rwlock_leave(struct lb_rwlock *lock, struct lb_rwlock_waiter *self)
{
    take_guard(lock);
    lb_invariant((lock->queue == self) == (lb_load(&self->signal, RELAXED) == LB_HEAD));
    lb_invariant(lb_load(&lock->door, RELAXED) & (LB_AJAR | LB_SHUT));
    struct lb_rwlock_waiter *next = self->next;
    self->previous->next = next;
    next->previous = self->previous;
    lock->waiters--;
    bool wakes = false;
    if (next == self) {
        lock->queue = NULL;
        lb_store(&lock->door, LB_OPEN, RELAXED);
    } else if (lock->queue == self) {
        wakes = appoint(lock, next);
    }
    drop_guard(lock);
    if (wakes)
        lb_futex_wake(&next->signal, 1); /* It uses only the address, for the waiter may be gone. */
}
