#include "adaptive/protocol.h"

_Static_assert(LB_WRITERS_PARKED == LB_FUTEX_SECOND_QUEUE, "writers have a queue of their own");

/* Readers come and go while we look, so one look that finds no hold proves little. */
enum { LOOKS_FOR_A_HOLD = 100 };
enum { LOOKS_BEFORE_BACKING_OUT = 8 };

/* The answer may be out of date by the time it returns. */
static bool has_readers(struct lb_adaptive *lock, uint32_t state)
{
    return lb_count_of(state) > 0 || find_slot(lock, state);
}

/* Clears those of the PARKED bits that are set, and returns them. The caller owes the wake-ups. */
static uint32_t take_parked(struct lb_adaptive *lock, uint32_t parked)
{
    const uint32_t waiters = lb_load(&lock->waiters, SEQ_CST);
    /* The others could not get in, and its owner will wake them. */
    if (waiters & LB_WRITER_HANDOFF)
        parked &= LB_HANDOFF_PARKED;
    return waiters & parked ? lb_and(&lock->waiters, ~parked, SEQ_CST) & parked : 0;
}

/* Returns whether it woke anybody. */
static bool wake_taken(const struct lb_adaptive *lock, uint32_t parked)
{
    const uint32_t all_of = parked & ~LB_ANY_WRITERS;
    const bool woke = all_of && lb_futex_wake_bitset(&lock->waiters, INT32_MAX, all_of);
    return (parked & LB_ANY_WRITERS &&
            lb_futex_wake_bitset(&lock->waiters, 1, LB_WRITERS_PARKED)) ||
           woke;
}

void lb_adaptive_wake(struct lb_adaptive *lock, uint32_t parked)
{
    (void)wake_taken(lock, take_parked(lock, parked));
}

/* An unlock may have taken the slot for a hold. Then we end the hold that it has left instead. */
static void back_out_of_slot(struct lb_adaptive *lock, enum lb_contract contract)
{
    if (lb_adaptive_release_read(lock, my_slot(lock), contract))
        return;
    (void)lb_load(my_slot(lock), ACQUIRE); /* Pairs with that unlock. */
    (void)lb_adaptive_release_foreign(lock, contract);
}

bool lb_adaptive_conclude_read(struct lb_adaptive *lock, enum lb_entry_result attempt,
                               enum lb_contract contract)
{
    if (attempt == LB_MUST_CLEAR_SLOT)
        back_out_of_slot(lock, contract);
    else if (attempt == LB_REVIEW_COUNTED)
        lb_adaptive_review_counted(lock, contract);
    else if (attempt == LB_REVIEW_BIASED)
        lb_adaptive_review_biased(lock, contract);
    return attempt != LB_MUST_CLEAR_SLOT && attempt != LB_REFUSED;
}

bool lb_adaptive_try_read(struct lb_adaptive *lock, uint32_t obstacles, enum lb_contract contract)
{
    const struct lb_local *local = &LB_MINE(lb_adaptive_local);
    for (;;) {
        const uint32_t state = lb_load(&lock->state, RELAXED);
        if (state & (LB_WRITER | obstacles) || lb_count_of(state) == LB_MOST_READERS)
            return false;
        const bool has_bucket = lb_load(&lock->buckets, RELAXED) & local->bucket_bit;
        if (has_bucket && state & LB_MODE &&
            lb_adaptive_conclude_read(lock, attempt_read(lock, contract), contract))
            return true;
        if (!lb_adaptive_conclude_read(lock, enter_counted(lock, state, contract), contract))
            continue;
        /* No writer can be inside to miss this bit, or to clear it. Pairs with find_slot. */
        if (!has_bucket && state & LB_MODE && has_my_registry(lock, contract))
            lb_or(&lock->buckets, local->bucket_bit, SEQ_CST);
        return true;
    }
}

bool lb_adaptive_release_read(struct lb_adaptive *lock, uint64_t *slot, enum lb_contract contract)
{
    /* Only the last counted reader wakes a writer. A reader with a slot cannot tell, so it does. */
    for (uint32_t state = lb_load(&lock->state, RELAXED);
         !slot && lb_count_of(state) > 0 && has_readers(lock, state - LB_ONE_READER);)
        if (lb_cas(&lock->state, &state, state - LB_ONE_READER, RELEASE)) /* As in end_read. */
            return true;
    const uint32_t parked = take_parked(lock, LB_ANY_WRITERS | LB_HANDOFF_PARKED);
    const bool has_ended = end_read(lock, slot, contract);
    (void)wake_taken(lock, parked);
    return has_ended;
}

/* The slot that the calling thread has filled through another copy of the library, or NULL. */
static uint64_t *find_my_other_slot(struct lb_adaptive *lock, uint32_t state)
{
    const uintptr_t thread = lb_thread_identity();
    const uint32_t bucket = lb_bucket_of_thread(thread);
    if (state & LB_MODE && lb_load(&lock->buckets, RELAXED) >> bucket & 1)
        LB_EACH_READER (reader, lb_registry_in(lb_load(&lock->registry, RELAXED)), (int32_t)bucket)
            if (lb_load(&reader->thread, RELAXED) == thread &&
                lb_load(lb_slot_in(reader, lock), RELAXED) == name_of(lock, LB_FAIR))
                return lb_slot_in(reader, lock);
    return NULL;
}

bool lb_adaptive_release_foreign(struct lb_adaptive *lock, enum lb_contract contract)
{
    for (uint32_t looks = 0; looks < LOOKS_FOR_A_HOLD; looks++) {
        const uint32_t state = lb_load(&lock->state, SEQ_CST);
        uint64_t *slot = (contract == LB_POSIX ? find_slot : find_my_other_slot)(lock, state);
        if ((slot || lb_count_of(state) > 0) && lb_adaptive_release_read(lock, slot, contract))
            return true;
    }
    return false;
}

void lb_adaptive_release_write(struct lb_adaptive *lock, uint32_t state)
{
    /* A writer that woke with the readers would only park again. The last of them will wake it. */
    const uint32_t waiters = lb_load(&lock->waiters, RELAXED);
    const bool skips =
        waiters & LB_ANY_WRITERS &&
        (waiters & (LB_READERS_PARKED | LB_HANDOFF_PARKED | LB_HANDOFF)) == LB_READERS_PARKED;
    const uint32_t parked = take_parked(lock, LB_PARKED);
    const uint32_t skipped = skips ? parked & LB_ANY_WRITERS : 0;
    if (skipped)
        lb_or(&lock->waiters, LB_WRITERS_SKIPPED, SEQ_CST);
    end_write(lock, state);
    if (!wake_taken(lock, parked - skipped))
        (void)wake_taken(lock, skipped);
}

bool lb_adaptive_conclude_write(struct lb_adaptive *lock, uint32_t on_failure)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    if ((state & LB_MODE) == LB_UNFENCED) {
        lb_adaptive_fence_readers();
        lb_sub(&lock->state, LB_UNFENCED - LB_BIASED, RELAXED);
    }
    /* A reader that is running leaves sooner than a writer could back out and come again. */
    for (uint32_t looks = 0; find_slot(lock, state); looks++) {
        if (!on_failure || looks == LOOKS_BEFORE_BACKING_OUT) {
            lb_add(&lock->state, on_failure - LB_WRITER, SEQ_CST);
            lb_adaptive_wake(lock, LB_PARKED);
            return false;
        }
        lb_pause();
    }
    lb_store(&lock->state, LB_WRITER | lb_adaptive_review_write(lock), RELAXED);
    return true;
}

bool lb_adaptive_try_write(struct lb_adaptive *lock, uint32_t on_failure, enum lb_contract contract)
{
    for (;;) {
        uint32_t state = lb_load(&lock->state, SEQ_CST);
        const uint32_t mode = state & LB_MODE;
        if (state & LB_WRITER)
            return false;
        /*
         * A writer that sets WRITER and backs out turns readers away meanwhile, for ever if it is
         * stopped just then. So a POSIX writer first closes the slots, and looks.
         */
        if (contract == LB_POSIX && mode == LB_BIASED) {
            (void)lb_cas(&lock->state, &state, state | LB_REVOKED, SEQ_CST);
            continue;
        }
        /* Look first: backing out wakes all who are parked, and would keep us from parking. */
        if (has_readers(lock, state)) {
            if ((state & on_failure) == on_failure ||
                lb_cas(&lock->state, &state, state | on_failure, SEQ_CST))
                return false;
        } else if (lb_cas(&lock->state, &state, (state & ~LB_WRITER_WAITING) | LB_WRITER,
                          SEQ_CST)) {
            return mode == LB_COUNTED || lb_adaptive_conclude_write(lock, on_failure);
        }
    }
}
