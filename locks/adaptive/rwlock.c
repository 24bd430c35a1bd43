/* The adaptive lock's protocol of exclusion, and its public functions. */
#include "adaptive/doors.h"
#include "adaptive/proxy.h"
#include "adaptive/queue.h"
#include "adaptive/tuning.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

/*
 * The common cases run straight through with no stack frame: whatever is rare is left to a function
 * that is called last and finishes the job.
 */
enum attempt { ENTERED, ENTERED_DUE_REVIEW, REFUSED, MUST_BACK_OUT };

LB_INLINE struct lb_rwlock **my_slot(const struct lb_rwlock *lock)
{
    return &LB_MINE(lb_rwlock_local).reader->slots[lb_address_hash(lock, LB_SLOT_BITS)];
}

LB_INLINE enum attempt enter_unfenced(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    lb_store(slot, lock, RELAXED);
    lb_light_fence(); /* pairs with the heavy one in lb_rwlock_restore_fences */
    const uint32_t state = lb_load(&lock->state, ACQUIRE); /* pairs with release_claim */
    return LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_UNFENCED) ? ENTERED : MUST_BACK_OUT;
}

LB_INLINE enum attempt enter_flagged(struct lb_rwlock *lock, struct lb_rwlock **slot,
                                     uint32_t state)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    (void)lb_swap(slot, lock, SEQ_CST);
    /*
     * Against claim. The lane counts only if no writer was about while we looked at it: one could
     * reset it just after, or have passed it by before another thread of the lane set it.
     */
    if (LB_UNLIKELY(!(lb_load(&lock->lanes, SEQ_CST) & local->lane_bit) ||
                    lb_load(&lock->state, SEQ_CST) != state))
        return MUST_BACK_OUT;
    return LB_UNLIKELY(--local->reads_to_review == 0) ? ENTERED_DUE_REVIEW : ENTERED;
}

LB_INLINE enum attempt enter_counted(struct lb_rwlock *lock)
{
    const uint64_t count = lb_add(&lock->count, LB_ONE_ARRIVAL + 1, SEQ_CST);
    if (LB_UNLIKELY(lb_load(&lock->state, SEQ_CST) & LB_HELD)) /* against claim */
        return MUST_BACK_OUT;
    return LB_UNLIKELY((count / LB_ONE_ARRIVAL + 1) % LB_COUNTED_REVIEW == 0) ? ENTERED_DUE_REVIEW
                                                                              : ENTERED;
}

/* A thread whose slot is taken by another lock is counted, whatever the mode. */
LB_INLINE enum attempt attempt_read(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = my_slot(lock);
    const uint32_t state = lb_load(&lock->state, ACQUIRE); /* from release_claim, for the lanes */
    if (LB_LIKELY(!lb_load(slot, RELAXED))) {
        if (LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_UNFENCED))
            return enter_unfenced(lock, slot);
        if (LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_FLAGGED))
            return enter_flagged(lock, slot, state);
    }
    return state & LB_HELD ? REFUSED : enter_counted(lock);
}

LB_INLINE void release_read_in(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    if (LB_LIKELY(lb_load(slot, RELAXED) == lock))
        lb_store(slot, (struct lb_rwlock *)NULL, RELEASE); /* pairs with has_readers */
    else
        lb_sub(&lock->count, UINT64_C(1), RELEASE); /* likewise */
    lb_rwlock_released(lock);
}

LB_INLINE void release_read(struct lb_rwlock *lock)
{
    release_read_in(lock, my_slot(lock));
}

void lb_rwlock_read_unlock_for(struct lb_rwlock *lock, struct lb_reader *reader)
{
    release_read_in(lock, &reader->slots[lb_address_hash(lock, LB_SLOT_BITS)]);
}

/* Does what an attempt has left to do, and says whether it got in. */
static bool conclude_read(struct lb_rwlock *lock, enum attempt attempt)
{
    const struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const bool flagged = lb_load(my_slot(lock), RELAXED) == lock;
    if (attempt == MUST_BACK_OUT) {
        release_read(lock);
        if (flagged && !(lb_load(&lock->lanes, RELAXED) & local->lane_bit))
            lb_or(&lock->lanes, local->lane_bit, SEQ_CST); /* to has_readers */
    } else if (attempt == ENTERED_DUE_REVIEW) {
        (flagged ? lb_rwlock_review_flagged : lb_rwlock_review_counted)(lock);
    }
    return attempt == ENTERED || attempt == ENTERED_DUE_REVIEW;
}

/* Safe to sleep on: it fails on seeing a writer, whose unlock rings, or by backing out, which does.
 */
static bool enter_as_reader(struct lb_rwlock *lock)
{
    return conclude_read(lock, attempt_read(lock));
}

/* Sets HELD, which keeps out other writers and new readers. Fails only on seeing another writer. */
LB_INLINE bool claim(struct lb_rwlock *lock)
{
    return !(lb_or(&lock->state, LB_HELD, SEQ_CST) & LB_HELD); /* pairs with release_claim */
}

LB_INLINE void release_claim(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    lb_store(&lock->state, state + LB_ONE_WRITE - LB_HELD, RELEASE); /* to claim and to readers */
    lb_rwlock_released(lock);
}

static bool claim_if_free(struct lb_rwlock *lock)
{
    return !(lb_load(&lock->state, RELAXED) & LB_HELD) && claim(lock);
}

LB_INLINE bool has_readers(struct lb_rwlock *lock)
{
    if (lb_load(&lock->count, SEQ_CST) & LB_READERS_INSIDE) /* pairs with release_read */
        return true;
    const uint32_t slot = lb_address_hash(lock, LB_SLOT_BITS);
    for (uint64_t lanes = lb_load(&lock->lanes, SEQ_CST); lanes; lanes &= lanes - 1)
        for (struct lb_reader *reader = lb_load(&lb_rwlock_lanes[__builtin_ctzll(lanes)], SEQ_CST);
             reader; reader = reader->next)
            if (lb_load(&reader->slots[slot], SEQ_CST) == lock) /* likewise */
                return true;
    return false;
}

/* For the claimant. Now and then it forgets the lanes, to shed idle threads, and tries the count.
 */
static bool is_drained(struct lb_rwlock *lock)
{
    if (LB_UNLIKELY(lb_load(&lock->state, RELAXED) & LB_UNFENCED))
        lb_rwlock_restore_fences(lock);
    if (has_readers(lock))
        return false;
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const bool due = state / LB_ONE_WRITE % LB_FLAGGED_WRITES == 0;
    if (LB_UNLIKELY(due || lb_load(&lock->lanes, RELAXED) == UINT64_MAX)) {
        lb_store(&lock->lanes, UINT64_C(0), RELAXED);
        lb_store(&lock->reviewed_state, state, RELAXED);
        lb_store(&lock->state, due ? state & ~LB_MODE : state, RELAXED);
    }
    return true;
}

LB_INLINE bool doors_are_open(struct lb_rwlock *lock)
{
    return LB_LIKELY(lb_load(&lock->doors, RELAXED) == LB_OPEN);
}

static bool enter_as_newcomer(struct lb_rwlock *lock)
{
    return !lb_rwlock_is_shut(lock, LB_EITHER_DOOR(LB_SHUT)) && enter_as_reader(lock);
}

static bool claim_as_newcomer(struct lb_rwlock *lock)
{
    return !lb_rwlock_is_shut(lock, LB_EITHER_DOOR(LB_SHUT)) && claim_if_free(lock);
}

/* Of two heads, the reader goes first if its door is shut, and otherwise the writer. */
static bool enter_as_head(struct lb_rwlock *lock)
{
    return lb_rwlock_is_shut(lock, LB_DOOR(LB_READERS, LB_SHUT)) && enter_as_reader(lock);
}

static bool claim_as_head(struct lb_rwlock *lock)
{
    return !lb_rwlock_is_shut(lock, LB_DOOR(LB_READERS, LB_SHUT)) && claim_if_free(lock);
}

static const struct lb_rwlock_entry readers = {.side = LB_READERS,
                                               .as_newcomer = enter_as_newcomer,
                                               .as_head = enter_as_head,
                                               .as_guest = enter_as_reader};
static const struct lb_rwlock_entry writers = {
    .side = LB_WRITERS, .as_newcomer = claim_as_newcomer, .as_head = claim_as_head};

static LB_NOINLINE bool finish_read(struct lb_rwlock *lock, enum attempt attempt, uint64_t deadline)
{
    return conclude_read(lock, attempt) || (lb_rwlock_may_pass(lock) && enter_as_reader(lock)) ||
           (deadline != 0 && lb_rwlock_wait(lock, &readers, deadline));
}

LB_INLINE bool acquire_read(struct lb_rwlock *lock, uint64_t deadline)
{
    const enum attempt attempt = doors_are_open(lock) ? attempt_read(lock) : REFUSED;
    return attempt == ENTERED ? true : finish_read(lock, attempt, deadline);
}

static LB_NOINLINE bool finish_write(struct lb_rwlock *lock, bool claimed, uint64_t deadline)
{
    claimed = claimed || (lb_rwlock_may_pass(lock) && claim_if_free(lock));
    if (claimed && is_drained(lock))
        return true;
    /* Readers in the way are a collision too: if turns are being taken, this is not ours. */
    if (claimed && (deadline == 0 || lb_rwlock_should_stay_away(lock))) {
        release_claim(lock);
        claimed = false;
    }
    if (!claimed && (deadline == 0 || !lb_rwlock_wait(lock, &writers, deadline)))
        return false;
    if (is_drained(lock) || lb_rwlock_await(lock, is_drained, deadline))
        return true;
    release_claim(lock);
    return false;
}

LB_INLINE bool acquire_write(struct lb_rwlock *lock, uint64_t deadline)
{
    if (LB_UNLIKELY(!doors_are_open(lock) || !claim(lock)))
        return finish_write(lock, false, deadline);
    if (LB_LIKELY(!(lb_load(&lock->count, SEQ_CST) & LB_READERS_INSIDE) &&
                  !lb_load(&lock->lanes, SEQ_CST) && !(lb_load(&lock->state, RELAXED) & LB_MODE)))
        return true;
    return finish_write(lock, true, deadline);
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
    release_claim(lock);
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
    release_claim(lock);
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
