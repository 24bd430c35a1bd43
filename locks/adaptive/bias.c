/* Choosing between the count and the slots. */
#include "adaptive/registry.h"
#include "adaptive/tuning.h"

/* Where heavy fences are slow, as on many CPUs, they are kept to about a fiftieth of the time. */
enum { REST_PER_FENCE = 50, LONGEST_REST_TICKS = 1 << 20 };

/* The value of lock->registry while a reader prepares the lock for its first bias. */
#define BEING_CLEARED ((uintptr_t)1)

/* These two are for all locks together. */
static uint32_t unfence_after, fence_ticks;

/* Fails if a writer is about. As a read-modify-write it continues the last release. */
static void change_mode(struct lb_adaptive *lock, uint32_t state, uint32_t to)
{
    if (!(state & (LB_WRITER | LB_WRITER_WAITING)) &&
        !(lb_load(&lock->waiters, RELAXED) & (LB_ANY_WRITERS | LB_WRITER_HANDOFF)))
        (void)lb_cas(&lock->state, &state, (state & ~LB_MODE) | to, SEQ_CST);
}

/* An earlier lock at this address may have been freed with a slot still filled. */
static void clear_stale_slots(struct lb_registry *registry, const struct lb_adaptive *lock)
{
    for (int32_t bucket = 0; bucket < LB_BUCKETS; bucket++)
        LB_EACH_READER (reader, registry, bucket) {
            uint64_t name = lb_load(lb_slot_in(reader, lock), RELAXED);
            if ((name ^ (uintptr_t)lock) * LB_GENERATIONS == 0) /* of any generation */
                (void)lb_cas(lb_slot_in(reader, lock), &name, 0, RELAXED);
        }
}

/* The first copy of the library to get here has the slots for good. */
static bool claim_slots(struct lb_adaptive *lock, struct lb_registry *mine,
                        enum lb_contract contract)
{
    static uint32_t generations;
    uintptr_t word = lb_load(&lock->registry, ACQUIRE); /* Pairs with the store. */
    if (word || !mine || !lb_cas(&lock->registry, &word, BEING_CLEARED, RELAXED))
        return mine && lb_registry_in(word) == mine;
    clear_stale_slots(mine, lock);
    word = contract == LB_POSIX ? lb_add(&generations, 1U, RELAXED) % LB_GENERATIONS : 0;
    lb_store(&lock->buckets, 0U, RELAXED);
    lb_store(&lock->registry, (uintptr_t)mine + word, SEQ_CST); /* Pairs with find_slot. */
    return true;
}

void lb_adaptive_review_counted(struct lb_adaptive *lock, enum lb_contract contract)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint16_t total = (uint16_t)lb_load(&lock->writes, RELAXED);
    const uint16_t writes = (uint16_t)(total - lb_load(&lock->reviewed_writes, RELAXED));
    /* A lone thread has no cache misses, so a slot is cheaper for it at any share of writes. */
    const bool is_alone = local->counted_reads == LB_COUNTED_REVIEW &&
                          local->reviewed_lock == lock &&
                          lb_load(&lb_contention_of(lock)->epochs_to_experiment, RELAXED) == 0;
    lb_adaptive_note_reads(lock, LB_COUNTED_REVIEW);
    local->counted_reads = 0;
    local->reviewed_lock = lock;
    lb_store(&lock->reviewed_writes, total, RELAXED);
    if (!(state & LB_MODE) &&
        ((!is_alone && writes * LB_READS_PER_WRITE > LB_COUNTED_REVIEW) ||
         (!lb_load(&lock->registry, RELAXED) && lb_load(&lock->reads, RELAXED) < LB_FIRST_BIAS)))
        return;
    if (local->may_register)
        lb_adaptive_register();
    if (((state & LB_MODE) == LB_COUNTED || (state & LB_MODE) == LB_REVOKED) &&
        claim_slots(lock, local->registry, contract))
        change_mode(lock, state, LB_BIASED);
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

void lb_adaptive_review_biased(struct lb_adaptive *lock, enum lb_contract contract)
{
    struct lb_local *local = &LB_MINE(lb_adaptive_local);
    lb_adaptive_note_reads(lock, LB_BIASED_REVIEW);
    /* An unmodified program may forbid itself membarrier, so its locks never go unfenced. */
    if (contract == LB_POSIX || local->acquisitions % LB_QUIET_READS != 0)
        return;
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint32_t writes = lb_load(&lock->writes, RELAXED);
    const bool is_quiet = local->reviewed_lock == lock && local->reviewed_writes == writes;
    local->reviewed_lock = lock;
    local->reviewed_writes = writes;
    if (is_quiet && (state & LB_MODE) == LB_BIASED && lb_has_heavy_fence() && may_unfence())
        change_mode(lock, state, LB_UNFENCED);
}

/* Clearing the buckets sheds threads that have stopped reading. A lone reader keeps its bias. */
uint32_t lb_adaptive_review_write(struct lb_adaptive *lock)
{
    if (LB_LIKELY(!lb_is_write_review_due(lock)))
        return LB_BIASED;
    const uint32_t buckets = lb_load(&lock->buckets, RELAXED);
    lb_store(&lock->buckets, 0U, RELAXED);
    lb_store(&lock->reviewed_writes, (uint16_t)lb_load(&lock->writes, RELAXED), RELAXED);
    return buckets && buckets == LB_MINE(lb_adaptive_local).bucket_bit ? LB_BIASED : LB_COUNTED;
}

void lb_adaptive_fence_readers(void)
{
    const uint64_t start = lb_now();
    lb_heavy_fence();
    lb_store(&fence_ticks,
             LB_MIN(lb_ticks(lb_now() - start), (uint32_t)LONGEST_REST_TICKS / REST_PER_FENCE),
             RELAXED);
}
