/* Moving between the ways that readers show themselves. */
#include "adaptive/readers.h"
#include "adaptive/tuning.h"

/* Where heavy fences are slow, as on many CPUs, they are kept to about a fiftieth of the time. */
enum { REST_PER_FENCE = 50, LONGEST_REST_TICKS = 1 << 20 };

/* These two are for all locks together. */
static uint32_t unfence_after, fence_ticks;

/* Fails if a writer has claimed the lock. As a read-modify-write it continues the last release. */
static void change_mode(struct lb_rwlock *lock, uint32_t state, uint32_t from, uint32_t to)
{
    if ((state & (LB_MODE | LB_HELD)) == from)
        (void)lb_cas(&lock->state, &state, state - from + to, SEQ_CST);
}

void lb_rwlock_review_counted(struct lb_rwlock *lock)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint32_t arrivals = (uint32_t)(lb_load(&lock->count, RELAXED) / LB_ONE_ARRIVAL);
    const uint32_t writes = lb_writes_between(lb_load(&lock->reviewed_state, RELAXED), state);
    /* A lone thread misses no cache, so its flag is the cheaper way at any share of writes. */
    const bool is_alone = lb_load(&lock->tactic, RELAXED) == 0 &&
                          local->counted_reads == LB_COUNTED_REVIEW &&
                          arrivals - local->reviewed_arrivals == LB_COUNTED_REVIEW;
    local->counted_reads = 0;
    local->reviewed_arrivals = arrivals;
    lb_store(&lock->reviewed_state, state, RELAXED);
    if ((state & LB_MODE) == LB_COUNTED && !is_alone &&
        writes * LB_READS_PER_WRITE > LB_COUNTED_REVIEW)
        return;
    if (local->may_register)
        lb_rwlock_register();
    struct lb_rwlock_roll *roll = lb_load(&lock->roll, RELAXED);
    /* The first copy of the library to get here has the flags for good. Pairs with has_readers. */
    if (local->roll &&
        (roll == local->roll || (!roll && lb_cas(&lock->roll, &roll, local->roll, SEQ_CST))))
        change_mode(lock, state, LB_COUNTED, LB_FLAGGED);
}

static bool may_unfence(void)
{
    const uint32_t now = lb_ticks(lb_now());
    const uint32_t rest =
        LB_MAX(lb_ticks(LB_UNFENCING_GAP_NS) + 2, lb_load(&fence_ticks, RELAXED) * REST_PER_FENCE);
    uint32_t after = lb_load(&unfence_after, RELAXED);
    return after - now > 2 * LONGEST_REST_TICKS &&
           lb_cas(&unfence_after, &after, now + rest, RELAXED);
}

void lb_rwlock_review_flagged(struct lb_rwlock *lock)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const bool is_quiet = local->reviewed_lock == lock && local->reviewed_state == state;
    local->reads_to_review = LB_QUIET_READS;
    local->reviewed_lock = lock;
    local->reviewed_state = state;
    if (is_quiet && lb_has_heavy_fence() && may_unfence())
        change_mode(lock, state, LB_FLAGGED, LB_UNFENCED);
}

/*
 * Forgetting the lanes sheds threads that have stopped reading. Several readers try the
 * count again.
 */
void lb_rwlock_review_lanes(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint64_t lanes = lb_load(&lock->lanes, RELAXED);
    lb_invariant((state & (LB_UNFENCED | LB_HELD)) == LB_HELD);
    const bool keeps_flags = lanes == UINT64_MAX
                                 ? state / LB_ONE_WRITE % LB_FLAGGED_WRITES != 0
                                 : lanes && lanes == LB_MINE(lb_rwlock_local).lane_bit;
    lb_store(&lock->lanes, UINT64_C(0), RELAXED);
    lb_store(&lock->reviewed_state, state, RELAXED);
    lb_store(&lock->state, keeps_flags ? state : state & ~LB_MODE, RELAXED);
}

void lb_rwlock_restore_fences(struct lb_rwlock *lock)
{
    const uint64_t start = lb_now();
    /*
     * Only a sandbox set up since can refuse. Then, once, wait far longer than any store
     * lingers.
     */
    if (!lb_heavy_fence())
        lb_sleep_until(start + 20 * LB_MS);
    lb_store(&fence_ticks,
             LB_MIN(lb_ticks(lb_now() - start), (uint32_t)LONGEST_REST_TICKS / REST_PER_FENCE),
             RELAXED);
    lb_store(&lock->lanes, UINT64_MAX, RELAXED); /* Unfenced readers do not note their lanes. */
    lb_store(&lock->state, lb_load(&lock->state, RELAXED) - LB_UNFENCED + LB_FLAGGED, RELAXED);
}
