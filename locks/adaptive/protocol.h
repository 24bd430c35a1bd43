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
/* Like end_read, and wakes whom that lets in. */
bool lb_adaptive_release_read(struct lb_adaptive *lock, uint64_t *slot, enum lb_contract contract);
/* Releases a hold that may be in another entry than the caller's. False if there is none. */
bool lb_adaptive_release_foreign(struct lb_adaptive *lock, enum lb_contract contract);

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
LB_INLINE uint64_t *my_slot(const struct lb_adaptive *lock)
{
    return lb_slot_in(LB_MINE(lb_adaptive_local).reader, lock);
}

/* About how many counted holds the calling thread has, of this lock and a few others. */
LB_INLINE uint16_t *my_counted_holds(const struct lb_adaptive *lock)
{
    return &LB_MINE(lb_adaptive_local)
                .counted_holds[lb_address_hash((uintptr_t)lock, LB_HINT_BITS)];
}

/* The library's own locks are all of generation 0, which saves them a load. */
LB_INLINE uint64_t name_of(const struct lb_adaptive *lock, enum lb_contract contract)
{
    return lb_name_of(lock, contract == LB_POSIX ? lb_load(&lock->registry, RELAXED) : 0);
}

/* Whether the lock's slots are in the caller's copy of the library. `exec` has only one. */
LB_INLINE bool has_my_registry(const struct lb_adaptive *lock, enum lb_contract contract)
{
    const uintptr_t word = lb_load(&lock->registry, RELAXED);
    const struct lb_registry *mine = LB_MINE(lb_adaptive_local).registry;
    return contract == LB_POSIX ? lb_registry_in(word) == mine : word == (uintptr_t)mine;
}

LB_INLINE bool may_use_slot(struct lb_adaptive *lock, enum lb_contract contract)
{
    return !lb_load(my_slot(lock), RELAXED) && has_my_registry(lock, contract);
}

/* The reader has filled its slot. Either a writer's find_slot sees that, or this sees WRITER. */
LB_INLINE bool slot_holds(struct lb_adaptive *lock, uint32_t mode)
{
    /* These pair with the last writer's release. */
    return (lb_load(&lock->state, SEQ_CST) & (LB_ONE_READER - 1)) == mode &&
           lb_load(&lock->buckets, SEQ_CST) & LB_MINE(lb_adaptive_local).bucket_bit;
}

LB_INLINE enum lb_entry_result enter_unfenced(struct lb_adaptive *lock)
{
    lb_store(my_slot(lock), name_of(lock, LB_FAIR), RELAXED);
    lb_light_fence(); /* Pairs with the heavy fence in lb_adaptive_fence_readers. */
    return LB_LIKELY(slot_holds(lock, LB_UNFENCED)) ? LB_ENTERED : LB_MUST_CLEAR_SLOT;
}

LB_INLINE enum lb_entry_result enter_biased(struct lb_adaptive *lock, enum lb_contract contract)
{
    uint64_t empty = 0; /* A signal handler may have filled it since we looked. */
    if (LB_UNLIKELY(!lb_cas(my_slot(lock), &empty, name_of(lock, contract), SEQ_CST)))
        return LB_REFUSED;
    if (LB_UNLIKELY(!slot_holds(lock, LB_BIASED)))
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
    if (contract == LB_FAIR && flags == LB_UNFENCED && LB_LIKELY(may_use_slot(lock, contract)))
        return enter_unfenced(lock);
    if (flags == LB_BIASED && LB_LIKELY(may_use_slot(lock, contract)))
        return enter_biased(lock, contract);
    return LB_LIKELY(flags == LB_COUNTED) ? enter_counted(lock, state, contract) : LB_REFUSED;
}

/*
 * Clears a slot, or for NULL takes one off the count. The lock may be gone afterwards. Fails if an
 * unlock by another thread took that hold first. Pairs with the next writer.
 */
LB_INLINE bool end_read(struct lb_adaptive *lock, uint64_t *slot, enum lb_contract contract)
{
    if (slot && contract == LB_POSIX) {
        uint64_t name = name_of(lock, contract);
        return lb_cas(slot, &name, 0, RELEASE);
    }
    if (slot) {
        lb_store(slot, 0, RELEASE);
        return true;
    }
    uint32_t state = lb_load(&lock->state, RELAXED);
    if (contract == LB_FAIR && lb_count_of(state) > 0) {
        lb_sub(&lock->state, LB_ONE_READER, RELEASE);
        return true;
    }
    while (lb_count_of(state) > 0)
        if (lb_cas(&lock->state, &state, state - LB_ONE_READER, RELEASE))
            return true;
    return false;
}

/* Releases one read hold. Returns false, having done nothing, if there is none. */
LB_INLINE bool release_read(struct lb_adaptive *lock, enum lb_contract contract)
{
    uint64_t *slot = my_slot(lock);
    const bool has_slots = lb_load(&lock->state, RELAXED) & LB_MODE;
    /* In COUNTED mode, a slot that names this address is an earlier lock's. */
    if (!has_slots || lb_load(slot, RELAXED) != name_of(lock, contract)) {
        if (contract == LB_FAIR && LB_UNLIKELY(has_slots && !has_my_registry(lock, contract)))
            return lb_adaptive_release_foreign(lock, contract);
        if (contract == LB_POSIX && *my_counted_holds(lock))
            --*my_counted_holds(lock);
        slot = NULL;
    }
    return LB_LIKELY(LB_UNLIKELY(lb_load(&lock->waiters, RELAXED) & LB_PARKED)
                         ? lb_adaptive_release_read(lock, slot, contract)
                         : end_read(lock, slot, contract)) ||
           lb_adaptive_release_foreign(lock, contract);
}

/* A slot that names the lock, or NULL. The loads pair with end_read, and with a slot's filling. */
LB_INLINE uint64_t *find_slot(struct lb_adaptive *lock, uint32_t state)
{
    for (uint32_t buckets = state & LB_MODE ? lb_load(&lock->buckets, SEQ_CST) : 0; buckets;
         buckets &= buckets - 1) {
        const uintptr_t word = lb_load(&lock->registry, SEQ_CST);
        LB_EACH_READER (reader, lb_registry_in(word), __builtin_ctz(buckets))
            if (lb_load(lb_slot_in(reader, lock), SEQ_CST) == lb_name_of(lock, word))
                return lb_slot_in(reader, lock);
    }
    return NULL;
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
    return state && (find_slot(lock, state) || lb_is_write_review_due(lock)) ? LB_MUST_SCAN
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
