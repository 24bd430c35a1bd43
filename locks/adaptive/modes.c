/* Moving between the ways that readers show themselves. */
#include "adaptive/tuning.h"

/* Heavy fences are kept to about a fiftieth of the time. */
enum { REST_PER_FENCE = 50, LONGEST_REST_TICKS = 1 << 20 };

/* Fails if a writer has claimed the lock. As a read-modify-write it continues the last release. */
static void change_mode(struct lb_rwlock *lock, uint32_t state, uint32_t from, uint32_t to)
{
    if ((state & (LB_MODE | LB_HELD)) == from)
        (void)lb_cas(&lock->state, &state, state - from + to, SEQ_CST);
}

void lb_rwlock_review_counted(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint32_t writes = lb_writes_between(lb_load(&lock->reviewed_state, RELAXED), state);
    lb_store(&lock->reviewed_state, state, RELAXED);
    if (writes * LB_READS_PER_WRITE <= LB_COUNTED_REVIEW)
        change_mode(lock, state, LB_COUNTED, LB_FLAGGED);
    if ((state & LB_MODE) != LB_COUNTED && LB_MINE(lb_rwlock_local).may_register)
        lb_rwlock_register();
}

void lb_rwlock_review_flagged(struct lb_rwlock *lock)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const bool quiet = local->reviewed_lock == lock && local->reviewed_state == state;
    local->reads_to_review = LB_QUIET_READS;
    local->reviewed_lock = lock;
    local->reviewed_state = state;
    if (quiet && lb_has_heavy_fence() &&
        lb_load(&lock->unfence_after, RELAXED) - lb_ticks(lb_now()) > LONGEST_REST_TICKS)
        change_mode(lock, state, LB_FLAGGED, LB_UNFENCED);
}

void lb_rwlock_restore_fences(struct lb_rwlock *lock)
{
    const uint64_t start = lb_now();
    /* Refused only by a sandbox set up since: then, once, wait far longer than any store lingers.
     */
    if (!lb_heavy_fence())
        lb_sleep_until(start + 20 * LB_MS);
    const uint64_t end = lb_now();
    const uint32_t rest =
        LB_MIN(lb_ticks((end - start) * REST_PER_FENCE), (uint32_t)LONGEST_REST_TICKS);
    lb_store(&lock->unfence_after, lb_ticks(end) + rest, RELAXED);
    lb_store(&lock->lanes, UINT64_MAX, RELAXED); /* unfenced readers do not note their lanes */
    lb_store(&lock->state, lb_load(&lock->state, RELAXED) - LB_UNFENCED + LB_FLAGGED, RELAXED);
}
