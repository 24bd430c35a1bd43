/*
 * The adaptive reader-writer lock.
 *
 * It does two things. Readers show themselves in whichever way is cheapest for the load. And a
 * thread that is running may take the lock ahead of those that wait, for a bounded time, because
 * handing a lock to a thread that has no CPU stops everybody.
 *
 * TERMS
 *
 *   claim      A writer's setting of HELD. It keeps out other writers and new readers. The
 *              writer has the lock once the readers inside have left, which is called draining.
 *   flag       A lock's address in a slot of a thread's record. It says "I am reading this lock"
 *              without writing to a cache line that other readers use.
 *   roll       All records that one copy of this library has made, in 64 lists called lanes.
 *   newcomer   A thread that wants the lock and is not in its queue.
 *   head       The first thread in the queue.
 *   door       Whether threads other than the head may try for the lock.
 *   stint      A time in which one thread uses the lock again and again while others stay away.
 *
 * FIELDS
 *
 *   state      HELD, the mode, and a count of ended claims. While HELD is set only the claimant
 *              changes this word, so a plain store unlocks. The count lets a reader see that a
 *              writer came and went, and tells the heuristics the rate of writes.
 *   count      The counted readers that are inside, and above them how many ever came.
 *   lanes      A bit for each lane in which a flag for this lock may be. Writers look in no
 *              other, so threads that do not use the lock cost nothing.
 *   roll       The roll that those lanes are in. It is set once. Threads that come through
 *              another copy of the library are counted, and its writers follow this pointer to
 *              the flags.
 *   door       OPEN, SHUT, or AJAR with the time at which it is due to shut; and HEAD_ASLEEP.
 *   queue      The head of a circular list of waiters, which are on their own stacks. `waiters`
 *              is its length. Both are under `queue_guard`, a small mutex.
 *   the rest   Statistics for modes.c, tactic.c and wait.c. Any value in them is safe.
 *
 * MODES
 *
 *                  few writes, or one thread               long without a write
 *        COUNTED  --------------------------->  FLAGGED  ---------------------->  UNFENCED
 *                 <---------------------------           <----------------------
 *                       every 512th write                     the next claim
 *
 * A counted reader adds to `count`. A flagged one sets its flag, with a fence. An unfenced one
 * leaves the fence out, and the next claimant makes up for that by fencing all threads with
 * membarrier. Readers move the mode to the right, by an exchange that fails if there is a claim.
 * Only a claimant moves it to the left. A reader may be counted in any mode.
 *
 * THE DOOR
 *
 *              a thread joins              it is overdue
 *        OPEN  -------------->  AJAR  ------------------->  SHUT
 *              <--------------        <-------------------
 *              the last leaves        the head leaves, and the next is appointed
 *
 * The head may leave at an ajar door too, and the last to leave opens a shut one. The head shuts
 * the door, or any thread that comes to pass it: they are running, and the head may not be.
 *
 * THE FOUR PATHS
 *
 *   read_lock:     if the door lets me pass and HELD is clear:
 *                      show myself; if HELD is still clear, I am in; else hide again
 *                  otherwise wait
 *   read_unlock:   note HEAD_ASLEEP and clear it; hide; if it was set, wake the head
 *   write_lock:    if the door lets me pass and I can set HELD:
 *                      if no reader shows itself, I am in
 *                  otherwise wait
 *   write_unlock:  note HEAD_ASLEEP and clear it; clear HELD; if it was set, wake the head
 *
 *   wait:          spin briefly; give up any claim; join the queue
 *                  until I am in or my deadline has passed:
 *                      leave the CPU: at first by yielding, and later by sleeping
 *                      try as above; the head passes any door, and keeps its claim at a shut one
 *                  leave the queue
 *
 * A flagged read_unlock does not touch the lock at all, unless the head has marked its slot.
 *
 * WHY EXCLUSION HOLDS
 *
 * Two writers cannot both set HELD. A writer sets HELD and then looks for readers; a reader shows
 * itself and then looks at HELD. Each has a full fence in between, so at least one sees the other,
 * and that one does not enter. An unfenced reader's fence is the claimant's membarrier, which comes
 * before it looks. A writer looks only in `lanes`, so a flagged reader also checks that its lane is
 * there, and that no claim began or ended meanwhile: lanes are cleared only by a claimant that has
 * drained the lock. After a membarrier it looks in all lanes. The door and the queue play no part
 * in this.
 *
 * WHY NOBODY WAITS FOR EVER
 *
 * A waiter that is not the head sleeps on a word of its own, which the thread that appoints it
 * changes before waking it. So the head is the only one that has to be woken by an unlock.
 *
 * At an ajar door the head sleeps no longer than until the door is due, and then shuts it. At a
 * shut door only those already on their way can get in before it. So each head gets its turn, in
 * order of arrival, and neither a side nor a single thread can starve.
 *
 * To sleep, the head sets HEAD_ASLEEP and then checks that there is a holder, whose unlock will see
 * that. An unlock must look before it releases, since the lock may be freed right after. So if it
 * is preempted between the look and the release, and the head goes to sleep just then, it wakes
 * nobody. Closing that gap would cost every unlock an atomic operation. Instead the head wakes by
 * itself after 1 ms, and then ever less often, so the delay is about as long as the preemption was.
 *
 * FILES
 *
 * steps.h is the protocol of exclusion. wait.c, queue.c, door.c and yield.c are the waiting.
 * modes.c and tactic.c choose the mode and whether to take stints; tuning.h has their numbers.
 * readers.c keeps the roll. tests/relacy runs this source on a weak memory model, and tests/spin
 * models the waiting.
 */
#include <pthread.h>

#include "adaptive/door.h"
#include "adaptive/steps.h"
#include "adaptive/wait.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

/* Whatever is rare is left to a function that is called last, so the rest saves no registers. */

LB_INLINE bool may_pass_at_once(struct lb_rwlock *lock)
{
    const uint32_t door = lb_load(&lock->door, RELAXED);
    return LB_LIKELY(door == LB_OPEN) || lb_rwlock_has_free_pass(door);
}

static LB_NOINLINE bool finish_read(struct lb_rwlock *lock, enum lb_attempt_result attempt,
                                    uint64_t deadline)
{
    /* One attempt may fail at an ajar door, and one to note our lane. Neither is a collision. */
    for (uint32_t tries = 0; tries < 2; tries++) {
        if (attempt != LB_REFUSED && lb_rwlock_conclude_read(lock, attempt))
            return true;
        attempt = lb_rwlock_may_pass(lock) ? attempt_read(lock) : LB_REFUSED;
        if (attempt == LB_ENTERED)
            return true;
    }
    return lb_rwlock_conclude_read(lock, attempt) ||
           (deadline != 0 && lb_rwlock_wait(lock, LB_READ, false, deadline));
}

LB_INLINE bool acquire_read(struct lb_rwlock *lock, uint64_t deadline)
{
    const enum lb_attempt_result attempt = may_pass_at_once(lock) ? attempt_read(lock) : LB_REFUSED;
    return attempt == LB_ENTERED ? true : finish_read(lock, attempt, deadline);
}

static LB_NOINLINE void finish_release_read(struct lb_rwlock *lock)
{
    const struct lb_rwlock_roll *roll = lb_load(&lock->roll, RELAXED);
    /* Another copy of the library may have let this thread in, by a flag that we do not know. */
    if (roll && roll != LB_MINE(lb_rwlock_local).roll)
        lb_rwlock_read_unlock_for(lock, (uintptr_t)pthread_self());
    else
        lb_rwlock_release_read(lock, shows(my_slot(lock), lock) ? my_slot(lock) : NULL);
}

LB_INLINE void release_read(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = my_slot(lock);
    if (LB_LIKELY(lb_load(slot, RELAXED) == lock)) {
        end_read(lock, slot);
        return;
    }
    /* A lock with a flagged reader inside is never in counted mode. */
    lb_fetch_for_writing(lock);
    if (LB_LIKELY(!(lb_load(&lock->door, RELAXED) & LB_HEAD_ASLEEP) &&
                  !(lb_load(&lock->state, RELAXED) & LB_MODE)))
        end_read(lock, NULL);
    else
        finish_release_read(lock);
}

static LB_NOINLINE bool finish_write(struct lb_rwlock *lock, bool has_claim, uint64_t deadline)
{
    has_claim = has_claim || (lb_rwlock_may_pass(lock) && claim_if_free(lock));
    if (has_claim && is_drained(lock))
        return true;
    if (has_claim && deadline == 0)
        lb_rwlock_release_claim(lock);
    return deadline != 0 && lb_rwlock_wait(lock, LB_WRITE, has_claim, deadline);
}

LB_INLINE bool acquire_write(struct lb_rwlock *lock, uint64_t deadline)
{
    if (LB_UNLIKELY(!may_pass_at_once(lock) || !claim(lock)))
        return finish_write(lock, false, deadline);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    if (LB_LIKELY(!(state & LB_UNFENCED) && !has_readers(lock) && !is_review_due(state)))
        return true;
    return finish_write(lock, true, deadline);
}

LB_INLINE void release_write(struct lb_rwlock *lock)
{
    lb_fetch_for_writing(lock);
    if (LB_UNLIKELY(lb_load(&lock->door, RELAXED) & LB_HEAD_ASLEEP))
        lb_rwlock_release_claim(lock);
    else
        end_claim(lock);
}

void lb_rwlock_init(struct lb_rwlock *lock)
{
    const struct lb_rwlock unheld = LB_RWLOCK_INITIALIZER;
    *lock = unheld;
}

void lb_rwlock_read_lock(struct lb_rwlock *lock)
{
    (void)acquire_read(lock, LB_FOREVER);
}

void lb_rwlock_read_unlock(struct lb_rwlock *lock)
{
    release_read(lock);
}

void lb_rwlock_write_lock(struct lb_rwlock *lock)
{
    (void)acquire_write(lock, LB_FOREVER);
}

void lb_rwlock_write_unlock(struct lb_rwlock *lock)
{
    release_write(lock);
}

bool lb_rwlock_try_read_lock(struct lb_rwlock *lock)
{
    return acquire_read(lock, 0);
}

bool lb_rwlock_try_write_lock(struct lb_rwlock *lock)
{
    return acquire_write(lock, 0);
}

bool lb_rwlock_timed_read_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_read(lock, lb_ns_of(deadline));
}

bool lb_rwlock_timed_write_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_write(lock, lb_ns_of(deadline));
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    release_read(lock);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    release_write(lock);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_adaptive_type = {
    .name = "adaptive",
    .summary = "lockbench's own: picks its reader mode and back-off by measuring",
    .size = sizeof(struct lb_rwlock),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION |
              LB_FREE_AFTER_UNLOCK,
    LB_ALL_OPERATIONS,
};
