/* A blocking call on a stand-in with a record, when nothing is unusual. state.h has the design. */
#ifndef LB_PRELOAD_EXEC_FAST_PATH_H
#define LB_PRELOAD_EXEC_FAST_PATH_H

#include "preload/exec/slow_path.h"

_Static_assert(sizeof(struct lb_record) == LB_STATUSES && sizeof(struct lb_hold) == LB_STATUSES,
               "a key must be an offset");

/* Where a lock's spare word leads. Every instruction counts here, so nothing is multiplied. */
struct lb_place {
    uint32_t key; /* with no status */
    const struct lb_record *record;
    struct lb_hold *hold;
};

LB_INLINE struct lb_place place_in(uint32_t spare_word, enum lb_target target)
{
    const uint32_t key = spare_word & lb_key(LB_RECORDS - 1, 0);
    return (struct lb_place){.key = key,
                             .record = (const struct lb_record *)((const char *)lb_records + key),
                             .hold = (struct lb_hold *)((char *)LB_MINE(lb_my).chains[target] +
                                                        key % lb_key(LB_HOLD_CHAINS, 0))};
}

LB_INLINE struct lb_place place_of(pthread_rwlock_t *lock)
{
    return place_in(lb_load(lb_spare_word(lock), RELAXED), LB_RWLOCKS);
}

LB_INLINE bool is_plainly_lent(struct lb_place place, const void *lock)
{
    return lb_load(&place.record->tag, ACQUIRE) == (uintptr_t)lock; /* Pairs with lb_lend. */
}

/* Shows other threads a status, and then says whether the fast path is still open. */
LB_INLINE bool publish_status(struct lb_place place, const void *lock, uint32_t status)
{
    lb_store(&place.hold->key, place.key + status, RELEASE); /* Pairs with lb_find_hold. */
    lb_light_fence(); /* Pairs with the heavy fence of a sweep, or of lb_close_fast_path. */
    return is_plainly_lent(place, lock);
}

/* Makes the place's hold ask for the stand-in. Returns false if the slow path must do that. */
LB_INLINE bool ask_quickly(struct lb_place place, const void *lock, enum lb_side side)
{
    struct lb_hold *hold = place.hold;
    /* A word that leads to another lock's record must not make us seem to ask for that one. */
    if (LB_UNLIKELY(!is_plainly_lent(place, lock) ||
                    lb_load(&hold->key, RELAXED) | lb_load(&hold->spilled, RELAXED)))
        return false;
    lb_store(&hold->age, 0, RELAXED);
    if (LB_UNLIKELY(!publish_status(place, lock, LB_ASKS_READ + side) ||
                    hold->serial != place.record->serial)) {
        lb_store(&hold->key, 0U, RELAXED);
        return false;
    }
    return true;
}

/* Returns false, holding nothing, if the slow path must do it. */
LB_INLINE bool lb_lock_quickly(pthread_rwlock_t *lock, enum lb_side side)
{
    const struct lb_place place = place_of(lock);
    struct lb_hold *hold = place.hold;
    if (!ask_quickly(place, lock, side))
        return false;
    const int saved = *LB_MINE(lb_my).errno_place;
    lb_enter(place.record, hold->context, side);
    const bool holds =
        LB_LIKELY(publish_status(place, lock, LB_HOLDS_READ + side)) || lb_finish_lock(hold);
    *LB_MINE(lb_my).errno_place = saved;
    return holds;
}

LB_INLINE int unlock_side(pthread_rwlock_t *lock, struct lb_place place, enum lb_side side)
{
    if (LB_UNLIKELY(!publish_status(place, lock, LB_VISITS)))
        return lb_finish_unlock(lock, place.hold, side);
    const int saved = *LB_MINE(lb_my).errno_place;
    lb_leave(place.record, place.hold->context, side);
    *LB_MINE(lb_my).errno_place = saved;
    lb_store(&place.hold->key, 0U,
             RELEASE); /* Pairs with the sweep, which may then end the loan. */
    return 0;
}

/* pthread_rwlock_unlock. */
LB_INLINE int lb_unlock_quickly(pthread_rwlock_t *lock)
{
    const struct lb_place place = place_of(lock);
    const uint32_t status = lb_load(&place.hold->key, RELAXED) - place.key;
    if (status == LB_HOLDS_READ && LB_LIKELY(lb_load(&place.hold->recursions, RELAXED) == 0))
        return unlock_side(lock, place, LB_READ);
    if (LB_LIKELY(status == LB_HOLDS_WRITE))
        return unlock_side(lock, place, LB_WRITE);
    return lb_stays_glibcs(lock) ? lb_unlock_in_glibc(lock) : lb_unlock_slowly(lock);
}

#endif
