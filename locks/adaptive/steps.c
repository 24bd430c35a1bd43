#include "adaptive/steps.h"

/* This comes before a release, since the lock may be freed right after it. */
static bool takes_on_waking(struct lb_rwlock *lock)
{
    return lb_load(&lock->door, RELAXED) & LB_HEAD_ASLEEP &&
           lb_and(&lock->door, ~LB_HEAD_ASLEEP, RELAXED) & LB_HEAD_ASLEEP;
}

void lb_rwlock_release_read(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    const bool wakes = takes_on_waking(lock);
    end_read(lock, slot);
    if (wakes)
        lb_futex_wake(&lock->door, 1);
}

void lb_rwlock_release_claim(struct lb_rwlock *lock)
{
    const bool wakes = takes_on_waking(lock);
    end_claim(lock);
    if (wakes)
        lb_futex_wake(&lock->door, 1);
}

void lb_rwlock_read_unlock_for(struct lb_rwlock *lock, uintptr_t thread)
{
    struct lb_rwlock_roll *roll =
        lb_load(&lock->roll, ACQUIRE); /* Pairs with lb_rwlock_review_counted. */
    struct lb_rwlock **slot = NULL;
    if (roll)
        lb_rwlock_require_known(roll);
    for (struct lb_reader *reader = roll ? lb_load(&roll->lanes[lb_lane_of(thread)], ACQUIRE)
                                         : NULL;
         reader; reader = reader->next)
        if (shows(lb_slot_in(reader, lock), lock) && lb_load(&reader->thread, RELAXED) == thread)
            slot = lb_slot_in(reader, lock);
    lb_rwlock_release_read(lock, slot);
}

bool lb_rwlock_conclude_read(struct lb_rwlock *lock, enum lb_attempt_result attempt)
{
    const struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const bool is_flagged = shows(my_slot(lock), lock);
    /* The flag may be that of an earlier hold, so only the attempt can say what to undo. */
    if (attempt == LB_MUST_UNCOUNT) {
        lb_rwlock_release_read(lock, NULL);
    } else if (attempt == LB_MUST_CLEAR_FLAG) {
        lb_rwlock_release_read(lock, my_slot(lock));
        if (!(lb_load(&lock->lanes, RELAXED) & local->lane_bit))
            lb_or(&lock->lanes, local->lane_bit, SEQ_CST); /* Pairs with has_readers. */
    } else if (attempt == LB_ENTERED_DUE_REVIEW) {
        (is_flagged ? lb_rwlock_review_flagged : lb_rwlock_review_counted)(lock);
    }
    return attempt == LB_ENTERED || attempt == LB_ENTERED_DUE_REVIEW;
}
