/* The programs and libraries that frames lie in. */
#ifndef LB_PRELOAD_PROFILE_MODULES_H
#define LB_PRELOAD_PROFILE_MODULES_H

#include "preload/common/ledger.h"
#include "support/hash.h"

/* A return address as the ledger keeps it. Its module is entered if it is new. */
uint64_t lb_frame_of(struct lb_ledger *ledger, uintptr_t address);

/* Adds a word to a hash, which is never 0. */
static inline uint64_t lb_hash_in(uint64_t hash, uint64_t word)
{
    return lb_stir(hash, word) | UINT64_C(1) << 63;
}

/* Whether an entry has this hash, or was free and now has it. Sets `is_new` in the second case. */
static inline bool lb_claim_entry(uint64_t *entry_hash, uint64_t hash, bool *is_new)
{
    uint64_t seen = __atomic_load_n(entry_hash, __ATOMIC_RELAXED);
    *is_new = seen == 0 && __atomic_compare_exchange_n(entry_hash, &seen, hash, false,
                                                       __ATOMIC_RELAXED, __ATOMIC_RELAXED);
    return *is_new || seen == hash;
}

#endif
