/*
 * Each read hold becomes one of glibc's, and the stand-in is released on its behalf. The threads
 * that wait for the stand-in then get it one by one, see what has happened, and go on to glibc.
 *
 * A thread that gets the stand-in shows its hold and then looks at the phase. A fallback sets the
 * phase and then looks at the holds. So a hold is either moved, or given up by its own thread.
 */
#include "preload/exec/fallback.h"

#include "preload/exec/futex_lock.h"
#include "preload/exec/holds.h"
#include "preload/exec/records.h"

/* Returns how many read locks the thread had. */
static uint32_t move_hold(struct lb_thread *thread, uint32_t number)
{
    lb_futex_lock(&thread->mutex);
    struct lb_hold *hold = lb_find_hold(thread, number);
    const bool reads = hold && lb_load(&hold->key, ACQUIRE) == lb_key(number, LB_HOLDS_READ);
    const int32_t recursions = reads ? lb_swap(&hold->recursions, LB_MOVED_TO_GLIBC, RELAXED) : -1;
    lb_futex_unlock(&thread->mutex);
    if (reads)
        LB_CALL_BACK(lb_leave(&lb_records[number], hold->context, LB_READ));
    return (uint32_t)recursions + 1;
}

void lb_fall_back(uint32_t number)
{
    struct lb_record *record = &lb_records[number];
    if (lb_load(&record->phase, RELAXED) >= LB_FALLING_BACK)
        return;
    pthread_rwlock_t *lock = (pthread_rwlock_t *)(lb_or(&record->tag, LB_SLOW, SEQ_CST) & ~LB_SLOW);
    lb_store(&record->phase, (uint32_t)LB_FALLING_BACK, SEQ_CST);
    lb_heavy_fence(); /* Pairs with publish_status and lb_confirm_hold. */
    uint64_t reads = 0;
    LB_EACH_THREAD (thread)
        reads += move_hold(thread, number);
    /* A hold that has moved waits for our mutex before it ends, so the rwlock is still there. */
    if (reads) {
        lb_unmark(lock);
        while (reads--)
            LB_MUST(lb_glibc.rwlock_rdlock(lock));
        lb_store(lb_spare_word(lock), LB_STAYS_GLIBCS, RELEASE); /* Pairs with lb_stays_glibcs. */
        lb_add(&lb_tally->of[LB_RWLOCKS].fallbacks, UINT64_C(1), RELAXED);
        lb_store(&record->phase, (uint32_t)LB_GLIBCS, RELEASE);
    } else {
        lb_store(&record->phase, (uint32_t)LB_CLOSED, RELEASE);
    }
}

bool lb_has_fallen_back(const struct lb_record *record)
{
    if (lb_load(&record->phase, ACQUIRE) < LB_FALLING_BACK) /* Pairs with the end of a fallback. */
        return false;
    lb_lock_records();
    const uint32_t phase = lb_load(&record->phase, RELAXED);
    lb_unlock_records();
    if (phase == LB_FALLING_BACK)
        lb_give_up("the program forked while an rwlock was going back to glibc from '%s'",
                   lb_stand_ins[LB_RWLOCKS].name);
    return phase == LB_GLIBCS;
}

bool lb_confirm_hold(struct lb_hold *hold)
{
    lb_light_fence(); /* Pairs with the heavy fence in lb_fall_back. */
    if (!lb_has_fallen_back(lb_record_of(hold)) || lb_is_moved_to_glibc(hold))
        return true;
    lb_release_hold(hold, lb_side_of(hold));
    return false;
}
