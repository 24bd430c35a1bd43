/*
 * Taking and releasing the adaptive lock; state.h says why it is right. Nothing here waits. The
 * common cases are inlined, and leave all else to a function that is called last.
 */
#ifndef LB_ADAPTIVE_PROTOCOL_H
#define LB_ADAPTIVE_PROTOCOL_H

#include "adaptive/registry.h"
#include "adaptive/tuning.h"

/* How a first attempt ended. */
enum lb_entry_result {
    LB_ENTERED,
    LB_REFUSED,
    LB_REVIEW_COUNTED,
    LB_REVIEW_BIASED,
    LB_MUST_CLEAR_SLOT,
    LB_MUST_SCAN
};

/* Does what a reader's first attempt has left to do, and says whether it got in. */
bool lb_adaptive_conclude_read(struct lb_adaptive *lock, enum lb_entry_result attempt,
                               enum lb_contract contract);
/* Fails only if WRITER or one of the bits of `obstacles` is set, or the count is full. */
bool lb_adaptive_try_read(struct lb_adaptive *lock, uint32_t obstacles, enum lb_contract contract);
/* Releases a read hold, by its slot or for NULL by the count, and wakes whom that lets in. */
void lb_adaptive_release_read(struct lb_adaptive *lock, struct lb_adaptive **slot);
/* Releases a hold that may be in another thread's slot. Returns false if there is none. */
bool lb_adaptive_release_foreign(struct lb_adaptive *lock);
/* Whether any thread has a read hold. The answer may be out of date by the time it returns. */
bool lb_adaptive_has_readers(struct lb_adaptive *lock, uint32_t state);

/* For a writer that has set WRITER outside COUNTED mode: true if it is in, or else it backs out. */
bool lb_adaptive_conclude_write(struct lb_adaptive *lock, uint32_t on_failure);
/* Fails only if the lock is held. If that is by readers, it sets the bits of `on_failure`. */
bool lb_adaptive_try_write(struct lb_adaptive *lock, uint32_t on_failure,
                           enum lb_contract contract);
/* Stores a state without WRITER, and wakes whom that lets in. */
void lb_adaptive_release_write(struct lb_adaptive *lock, uint32_t state);
/* Wakes the threads that these PARKED bits stand for. The lock must stay alive meanwhile. */
void lb_adaptive_wake(struct lb_adaptive *lock, uint32_t parked);

/* The calling thread's slot for a lock. */
LB_INLINE struct lb_adaptive **my_slot(const struct lb_adaptive *lock)
{
    return lb_slot_in(LB_MINE(lb_adaptive_local).reader, lock);
}

/* About how many counted holds the calling thread has, of this lock and a few others. */
LB_INLINE uint16_t *my_counted_holds(const struct lb_adaptive *lock)
{
    return &LB_MINE(lb_adaptive_local)
                .counted_holds[lb_address_hash((uintptr_t)lock, LB_HINT_BITS)];
}

LB_INLINE bool may_use_slot(struct lb_adaptive *lock)
{
    return !lb_load(my_slot(lock), RELAXED) &&
           lb_load(&lock->registry, RELAXED) == LB_MINE(lb_adaptive_local).registry;
}

/* The reader has filled its slot. Either a writer's count_slots sees that, or this sees WRITER. */
LB_INLINE bool slot_holds(struct lb_adaptive *lock, struct lb_adaptive **slot, uint32_t mode)
{
    /* The first two pair with the last writer's release. It may have taken the slot for stale. */
    return (lb_load(&lock->state, SEQ_CST) & (LB_ONE_READER - 1)) == mode &&
           lb_load(&lock->buckets, SEQ_CST) & LB_MINE(lb_adaptive_local).bucket_bit &&
           lb_load(slot, RELAXED);
}

LB_INLINE enum lb_entry_result enter_unfenced(struct lb_adaptive *lock)
{
    struct lb_adaptive **slot = my_slot(lock);
    lb_store(slot, lock, RELAXED);
    lb_light_fence(); /* Pairs with the heavy fence in lb_adaptive_fence_readers. */
    return LB_LIKELY(slot_holds(lock, slot, LB_UNFENCED)) ? LB_ENTERED : LB_MUST_CLEAR_SLOT;
}

LB_INLINE enum lb_entry_result enter_biased(struct lb_adaptive *lock)
{
    struct lb_adaptive **slot = my_slot(lock);
    struct lb_adaptive *empty = NULL;
    if (LB_UNLIKELY(
            !lb_cas(slot, &empty, lock, SEQ_CST))) /* A signal handler may have filled it. */
        return LB_REFUSED;
    if (LB_UNLIKELY(!slot_holds(lock, slot, LB_BIASED)))
        return LB_MUST_CLEAR_SLOT;
    return LB_UNLIKELY(++LB_MINE(lb_adaptive_local).acquisitions % LB_BIASED_REVIEW == 0)
               ? LB_REVIEW_BIASED
               : LB_ENTERED;
}

LB_INLINE enum lb_entry_result enter_counted(struct lb_adaptive *lock, uint32_t state,
                                             enum lb_contract contract)
{
    /* Pairs with the last writer's release. */
    if (LB_UNLIKELY(lb_count_of(state) == LB_MOST_READERS ||
                    !lb_cas(&lock->state, &state, state + LB_ONE_READER, ACQUIRE)))
        return LB_REFUSED;
    if (contract == LB_POSIX)
        ++*my_counted_holds(lock);
    LB_MINE(lb_adaptive_local).acquisitions++;
    LB_MINE(lb_adaptive_local).counted_reads++;
    const uint16_t reads = (uint16_t)(lb_load(&lock->reads, RELAXED) + 1);
    lb_store(&lock->reads, reads, RELAXED);
    return LB_UNLIKELY(reads % LB_COUNTED_REVIEW == 0) ? LB_REVIEW_COUNTED : LB_ENTERED;
}

/* A reader's first attempt. It may be refused for no lasting reason. */
LB_INLINE enum lb_entry_result attempt_read(struct lb_adaptive *lock, enum lb_contract contract)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint32_t flags = state & (LB_ONE_READER - 1);
    if (contract == LB_FAIR && flags == LB_UNFENCED && LB_LIKELY(may_use_slot(lock)))
        return enter_unfenced(lock);
    if (flags == LB_BIASED && LB_LIKELY(may_use_slot(lock)))
        return enter_biased(lock);
    return LB_LIKELY(flags == LB_COUNTED) ? enter_counted(lock, state, contract) : LB_REFUSED;
}

/* Clears a slot, or for NULL takes one off the count. The lock may be gone afterwards. */
LB_INLINE void end_read(struct lb_adaptive *lock, struct lb_adaptive **slot)
{
    /* Both pair with the next writer, so that it comes after all that we read. */
    if (slot)
        lb_store(slot, (struct lb_adaptive *)NULL, RELEASE);
    else
        lb_sub(&lock->state, LB_ONE_READER, RELEASE);
}

/* Releases any one read hold. Returns false, having done nothing, if there is none. */
LB_INLINE bool release_read(struct lb_adaptive *lock, enum lb_contract contract)
{
    struct lb_adaptive **slot = my_slot(lock);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    /* A signal handler must not release by a slot that the interrupted call is still using. */
    if (contract == LB_POSIX && *my_counted_holds(lock)) {
        --*my_counted_holds(lock);
        slot = NULL;
    } else if (!(state & LB_MODE) || lb_load(slot, RELAXED) != lock) {
        slot = NULL; /* In COUNTED mode, a slot that names this address is an earlier lock's. */
    }
    if (LB_UNLIKELY(!slot && lb_count_of(state) <= 0))
        return lb_adaptive_release_foreign(lock);
    if (LB_UNLIKELY(lb_load(&lock->waiters, RELAXED) & LB_PARKED))
        lb_adaptive_release_read(lock, slot);
    else
        end_read(lock, slot);
    return true;
}

/* How many slots name the lock. The loads pair with end_read, and with the filling of a slot. */
LB_INLINE int32_t count_slots(struct lb_adaptive *lock, uint32_t state)
{
    int32_t count = 0;
    for (uint32_t buckets = state & LB_MODE ? lb_load(&lock->buckets, SEQ_CST) : 0; buckets;
         buckets &= buckets - 1)
        LB_EACH_READER (reader, lb_load(&lock->registry, SEQ_CST), __builtin_ctz(buckets))
            count += lb_load(lb_slot_in(reader, lock), SEQ_CST) == lock;
    return count;
}

/* A writer's first attempt. It may be refused for no lasting reason. */
LB_INLINE enum lb_entry_result attempt_write(struct lb_adaptive *lock, enum lb_contract contract)
{
    LB_MINE(lb_adaptive_local).acquisitions++;
    lb_fetch_for_writing(lock);
    uint32_t state = lb_load(&lock->state, RELAXED);
    if (LB_UNLIKELY(state & ~(contract == LB_FAIR ? LB_BIASED : 0) ||
                    lb_load(&lock->waiters, RELAXED) & LB_HANDOFF ||
                    !lb_cas(&lock->state, &state, state | LB_WRITER,
                            SEQ_CST))) /* Pairs with every release. */
        return LB_REFUSED;
    return state && (count_slots(lock, state) || lb_is_write_review_due(lock)) ? LB_MUST_SCAN
                                                                               : LB_ENTERED;
}

/* The lock may be gone afterwards. */
LB_INLINE void end_write(struct lb_adaptive *lock, uint32_t state)
{
    lb_store(&lock->state, state, RELEASE); /* Pairs with every acquisition. */
}

/* Releases a write hold. */
LB_INLINE void release_write(struct lb_adaptive *lock)
{
    lb_fetch_for_writing(lock);
    const uint32_t state = lb_load(&lock->state, RELAXED);
    lb_invariant(state & LB_WRITER);
    lb_store(&lock->writes, lb_load(&lock->writes, RELAXED) + 1, RELAXED);
    if (LB_UNLIKELY(lb_load(&lock->waiters, RELAXED) & LB_PARKED))
        lb_adaptive_release_write(lock, state - LB_WRITER);
    else
        end_write(lock, state - LB_WRITER);
}

#endif
