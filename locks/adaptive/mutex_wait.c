/*
 * How the adaptive mutex waits. As in wait.c, a waiter spins unless that has not paid, and then
 * parks. It never yields: some servers gain by that, but their slowest requests take twice as long,
 * and beside other work a yield gives the CPU away. Two more steps keep it out of a holder's way.
 *
 * Threads that do little but lock may take turns: one that collides backs off, and leaves the other
 * to run with a warm cache. A mutex cannot tell a thread that polls from one that works. So a turn
 * is only as long as a wake-up takes, and far shorter if the thread does nothing else but lock.
 *
 * A thread that is woken, only to find that its waker has taken the mutex again, may nap. If it
 * parked, each of the holder's unlocks would be a system call.
 */
#include "adaptive/debts.h"
#include "adaptive/experiments.h"
#include "adaptive/mutex.h"
#include "support/spin.h"

#define NAP_NS (100 * LB_US)
#define TURN_NS (16 * LB_US)
#define SHORT_TURN_NS LB_US
/* A thread takes turns if it locks once in FAST_NS, and short ones if it does so in POLL_NS. */
#define FAST_NS LB_US
#define POLL_NS UINT64_C(40)
/* Its pace is an average over this long or longer. */
#define REVIEW_NS (64 * LB_US)
#define LONGEST_REVIEW_NS LB_MS

struct waiter {
    pthread_mutex_t *mutex;
    struct lb_contention *entry;
    uint64_t deadline;
    uint32_t held_as; /* LB_CONTENDED once it has parked, since it may have used up a wake-up */
};

LB_PER_THREAD(struct lb_pace, lb_mutex_pace);
struct lb_contention lb_mutex_contention[1 << LB_CONTENTION_BITS], lb_mutex_experiments;

static bool look(const struct waiter *self)
{
    uint32_t *word = lb_word_in(self->mutex);
    uint32_t seen = lb_load(word, RELAXED);
    /* Pairs with release_word. */
    return seen == LB_UNLOCKED && lb_cas(word, &seen, self->held_as, ACQUIRE);
}

/* Judges the thread's pace, and counts a fast one's work towards the experiments. */
static void review(struct lb_pace *pace, uint64_t now)
{
    const uint64_t elapsed = now - pace->since;
    pace->turn_ns = pace->acquisitions * POLL_NS >= elapsed   ? SHORT_TURN_NS
                    : pace->acquisitions * FAST_NS >= elapsed ? TURN_NS
                                                              : 0;
    if (pace->turn_ns && elapsed < LONGEST_REVIEW_NS)
        lb_end_epoch_if_due(&lb_mutex_experiments, 0,
                            lb_add(&lb_mutex_experiments.acquisitions, pace->acquisitions, RELAXED),
                            lb_ticks(now), LB_FAIR);
    pace->acquisitions = 0;
    pace->since = now;
}

/* Threads that seldom collide do better side by side, whatever the experiments say. */
static void await_turn_if_due(uint64_t deadline)
{
    struct lb_pace *pace = &LB_MINE(lb_mutex_pace);
    const uint64_t now = lb_now();
    const bool collides_often = now - pace->collided_at < 4 * TURN_NS;
    pace->collided_at = now;
    if (now >= pace->since + REVIEW_NS)
        review(pace, now);
    if (!pace->turn_ns || !collides_often || !lb_takes_turns(&lb_mutex_experiments))
        return;
    pace->since += pace->turn_ns;
    do
        lb_pause_for(LB_MOST_PAUSES);
    while (lb_now() < LB_MIN(now + pace->turn_ns, deadline));
}

/* Each look takes the word's cache line from the holder, so they grow rarer. */
static bool spin(const struct waiter *self)
{
    uint64_t until = 0;
    for (uint32_t pauses = 2;; pauses = LB_MIN(2 * pauses, LB_MOST_PAUSES)) {
        lb_pause_for(pauses);
        if (look(self))
            return true;
        const uint64_t now = lb_now();
        until = until ? until : LB_MIN(now + LB_SPIN_NS, self->deadline);
        if (now >= until)
            return false;
    }
}

static bool wait_by_spinning(const struct waiter *self)
{
    return lb_is_worth_trying(self->entry, LB_SPINNING) &&
           lb_book(self->entry, LB_SPINNING, spin(self));
}

/* No unlock ends a nap, so it has paid only if the mutex is still busy afterwards. */
static bool wait_by_napping(const struct waiter *self)
{
    if (!lb_is_worth_trying(self->entry, LB_NAPPING))
        return false;
    lb_futex_sleep_until(LB_MIN(lb_now() + NAP_NS, self->deadline));
    const bool has_entered = look(self);
    (void)lb_book(self->entry, LB_NAPPING, !has_entered);
    return has_entered;
}

static bool wait_until_deadline(struct waiter *self)
{
    uint32_t *word = lb_word_in(self->mutex);
    const int *owner = &self->mutex->__data.__owner;
    while (!wait_by_spinning(self)) {
        const pid_t holder = lb_load(owner, RELAXED);
        /* Pairs with release_word. A thread that gives up has thus passed its wake-up on. */
        if (lb_swap(word, LB_CONTENDED, ACQUIRE) == LB_UNLOCKED)
            return true;
        if (self->deadline != LB_FOREVER && lb_now() >= self->deadline)
            return false;
        lb_futex_wait(word, LB_CONTENDED, self->deadline);
        self->held_as = LB_CONTENDED;
        if (look(self) || (lb_load(owner, RELAXED) == holder && wait_by_napping(self)))
            return true;
    }
    return true;
}

int lb_wait_for_mutex(pthread_mutex_t *mutex, uint64_t deadline)
{
    struct waiter self = {.mutex = mutex,
                          .entry = lb_contention_of_mutex(mutex),
                          .deadline = deadline,
                          .held_as = LB_LOCKED};
    await_turn_if_due(deadline);
    return wait_until_deadline(&self) ? lb_note_owner(mutex) : ETIMEDOUT;
}

int lb_wake_for_mutex(pthread_mutex_t *mutex)
{
    lb_futex_wake(lb_word_in(mutex), 1);
    return 0;
}
