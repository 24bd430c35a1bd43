/*
 * The steps of the adaptive lock's protocol of exclusion; rwlock.c says how they fit together. None
 * of them waits. They are inlined, so that the common cases run straight through.
 */
#ifndef LB_ADAPTIVE_STEPS_H
#define LB_ADAPTIVE_STEPS_H

#include "adaptive/readers.h"
#include "adaptive/tuning.h"

enum lb_attempt_result {
    LB_ENTERED,
    LB_ENTERED_DUE_REVIEW,
    LB_REFUSED,
    LB_MUST_CLEAR_FLAG,
    LB_MUST_UNCOUNT
};

/* The calling thread's slot for a lock. */
LB_INLINE struct lb_rwlock **my_slot(const struct lb_rwlock *lock)
{
    return lb_slot_in(LB_MINE(lb_rwlock_local).reader, lock);
}

/* Whether a slot is the flag of a reader of this lock. The load pairs with end_read. */
LB_INLINE bool shows(struct lb_rwlock *const *slot, const struct lb_rwlock *lock)
{
    return ((uintptr_t)lb_load(slot, SEQ_CST) & ~LB_AWAITED) == (uintptr_t)lock;
}

/* Sets the flag with a plain store, which a writer's heavy fence will make visible. */
LB_INLINE enum lb_attempt_result enter_unfenced(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    lb_store(slot, lock, RELAXED);
    lb_light_fence(); /* Pairs with the heavy fence in lb_rwlock_restore_fences. */
    const uint32_t state = lb_load(&lock->state, ACQUIRE); /* Pairs with end_claim. */
    return LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_UNFENCED) ? LB_ENTERED
                                                                   : LB_MUST_CLEAR_FLAG;
}

/* Sets the flag with a full fence. `state` was read before, and had no claim. */
LB_INLINE enum lb_attempt_result enter_flagged(struct lb_rwlock *lock, struct lb_rwlock **slot,
                                               uint32_t state)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    (void)lb_swap(slot, lock, SEQ_CST);
    /*
     * Either a writer's has_readers sees our flag, or we see its claim. Our lane counts only if no
     * writer was about while we looked at it: one could clear it just after, or have passed it by
     * before another thread of the lane set it.
     */
    if (LB_UNLIKELY(!(lb_load(&lock->lanes, SEQ_CST) & local->lane_bit) ||
                    lb_load(&lock->state, SEQ_CST) != state))
        return LB_MUST_CLEAR_FLAG;
    return LB_UNLIKELY(--local->reads_to_review == 0) ? LB_ENTERED_DUE_REVIEW : LB_ENTERED;
}

/* Adds to the count. Either a writer's has_readers sees that, or we see its claim. */
LB_INLINE enum lb_attempt_result enter_counted(struct lb_rwlock *lock)
{
    const uint64_t count = lb_add(&lock->count, LB_ONE_ARRIVAL + 1, SEQ_CST);
    if (LB_UNLIKELY(lb_load(&lock->state, SEQ_CST) & LB_HELD))
        return LB_MUST_UNCOUNT;
    LB_MINE(lb_rwlock_local).counted_reads++;
    return LB_UNLIKELY((count / LB_ONE_ARRIVAL + 1) % LB_COUNTED_REVIEW == 0)
               ? LB_ENTERED_DUE_REVIEW
               : LB_ENTERED;
}

/* A thread is counted, whatever the mode, if its slot is taken or it is not on the lock's roll. */
LB_INLINE enum lb_attempt_result attempt_read(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = my_slot(lock);
    /* Pairs with end_claim, so that we see the lanes as the last writer left them. */
    const uint32_t state = lb_load(&lock->state, ACQUIRE);
    if (LB_LIKELY(!lb_load(slot, RELAXED) &&
                  lb_load(&lock->roll, RELAXED) == LB_MINE(lb_rwlock_local).roll)) {
        if (LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_UNFENCED))
            return enter_unfenced(lock, slot);
        if (LB_LIKELY((state & (LB_MODE | LB_HELD)) == LB_FLAGGED))
            return enter_flagged(lock, slot, state);
    }
    return state & LB_HELD ? LB_REFUSED : enter_counted(lock);
}

/* Clears a reader's flag, or for NULL takes it off the count. The lock may be gone afterwards. */
LB_INLINE void end_read(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    /* Both pair with has_readers, so that the next writer comes after all that we read. */
    if (LB_LIKELY(slot))
        lb_store(slot, (struct lb_rwlock *)NULL, RELEASE);
    else if (LB_UNLIKELY(!(lb_sub(&lock->count, UINT64_C(1), RELEASE) & LB_READERS_INSIDE)))
        lb_must_fail("lb_rwlock_read_unlock of a lock that this thread has not read-locked", EPERM);
}

/* Sets HELD, which keeps out other writers and new readers. Fails only on seeing another writer. */
LB_INLINE bool claim(struct lb_rwlock *lock)
{
    return !(lb_or(&lock->state, LB_HELD, SEQ_CST) & LB_HELD); /* Pairs with end_claim. */
}

/* The same, but it does not take the cache line from a holder. */
LB_INLINE bool claim_if_free(struct lb_rwlock *lock)
{
    return !(lb_load(&lock->state, RELAXED) & LB_HELD) && claim(lock);
}

/*
 * Clears HELD. Nobody else changes the state meanwhile, so a store will do. The lock may
 * then be gone.
 */
LB_INLINE void end_claim(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    lb_invariant(state & LB_HELD);
    /* Pairs with `claim` and with the readers' loads, so that they see all that we wrote. */
    lb_store(&lock->state, state + LB_ONE_WRITE - LB_HELD, RELEASE);
}

/* The slot of some flagged reader, or NULL. */
LB_INLINE struct lb_rwlock **find_flag(struct lb_rwlock *lock)
{
    uint64_t lanes = lb_load(&lock->lanes, SEQ_CST);
    if (!lanes)
        return NULL;
    struct lb_rwlock_roll *roll = lb_load(&lock->roll, SEQ_CST);
    lb_rwlock_require_known(roll);
    for (; lanes; lanes &= lanes - 1)
        for (struct lb_reader *reader = lb_load(&roll->lanes[__builtin_ctzll(lanes)], SEQ_CST);
             reader; reader = reader->next)
            if (shows(lb_slot_in(reader, lock), lock))
                return lb_slot_in(reader, lock);
    return NULL;
}

/* Whether any reader shows itself. The load pairs with end_read. */
LB_INLINE bool has_readers(struct lb_rwlock *lock)
{
    return lb_load(&lock->count, SEQ_CST) & LB_READERS_INSIDE || find_flag(lock);
}

/* Whether the claim that made this state is one that reviews the lanes. */
LB_INLINE bool is_review_due(uint32_t state)
{
    return state / LB_ONE_WRITE % LB_FLAGGED_WRITES == 0;
}

/* For the claimant: whether the lock is now its own. */
LB_INLINE bool is_drained(struct lb_rwlock *lock)
{
    if (LB_UNLIKELY(lb_load(&lock->state, RELAXED) & LB_UNFENCED))
        lb_rwlock_restore_fences(lock);
    if (has_readers(lock))
        return false;
    if (LB_UNLIKELY(is_review_due(lb_load(&lock->state, RELAXED)) ||
                    lb_load(&lock->lanes, RELAXED) == UINT64_MAX))
        lb_rwlock_review_lanes(lock);
    return true;
}

/* end_read, and the waking of a head that sleeps. It is out of line, for the rare cases. */
void lb_rwlock_release_read(struct lb_rwlock *lock, struct lb_rwlock **slot);
/* The same for end_claim. */
void lb_rwlock_release_claim(struct lb_rwlock *lock);
/* Does what an attempt has left to do, and says whether it got in. */
bool lb_rwlock_conclude_read(struct lb_rwlock *lock, enum lb_attempt_result attempt);

#endif
