/* The functions that the program calls, with the common path of locking and unlocking. */
#include "preload/exec/careful.h"

static LB_NOINLINE int lock_slowly(pthread_rwlock_t *lock, enum lb_side side)
{
    /* A plug-in that is built on an rwlock comes here for every call, so keep its way short. */
    if (lb_load(lb_spare_word(lock), RELAXED) == LB_STAYS_GLIBCS)
        return (side == LB_READ ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(lock);
    return lb_lock_carefully(lock, &(struct lb_request){.side = side, .way = LB_BLOCKING});
}

static LB_NOINLINE int unlock_slowly(pthread_rwlock_t *lock)
{
    if (lb_load(lb_spare_word(lock), RELAXED) == LB_STAYS_GLIBCS)
        return lb_glibc.rwlock_unlock(lock);
    return lb_unlock_carefully(lock);
}

_Static_assert(sizeof(struct lb_record) == LB_STEPS && sizeof(struct lb_hold) == LB_STEPS,
               "a key must be an offset");

/* Where an rwlock's spare word leads. Every instruction counts here, so nothing is multiplied. */
struct place {
    uint32_t key; /* with no step */
    const struct lb_record *record;
    struct lb_hold *hold;
};

LB_INLINE struct place place_of(pthread_rwlock_t *lock)
{
    const uint32_t key = lb_load(lb_spare_word(lock), RELAXED) & lb_key(LB_RECORDS - 1, 0);
    return (struct place){
        .key = key,
        .record = (const struct lb_record *)((const char *)lb_records + key),
        .hold = (struct lb_hold *)((char *)lb_my_chains + key % lb_key(LB_HOLD_CHAINS, 0))};
}

LB_INLINE bool is_plainly_lent(struct place place, const pthread_rwlock_t *lock)
{
    return lb_load(&place.record->tag, ACQUIRE) == (uintptr_t)lock; /* Pairs with `lend`. */
}

LB_INLINE int lock_side(pthread_rwlock_t *lock, enum lb_side side)
{
    const struct place place = place_of(lock);
    struct lb_hold *hold = place.hold;
    /* A word that leads to another rwlock's record must not make us seem to ask for that one. */
    if (LB_UNLIKELY(!is_plainly_lent(place, lock) || hold->key | hold->spilled))
        return lock_slowly(lock, side);
    lb_store(&hold->key, place.key + LB_ASKS_READ + side, RELAXED);
    lb_light_fence(); /* Pairs with the heavy fence of a sweep, or of lb_guard. */
    if (LB_UNLIKELY(!is_plainly_lent(place, lock) || hold->serial != place.record->serial)) {
        lb_store(&hold->key, 0U, RELAXED);
        return lock_slowly(lock, side);
    }
    lb_enter(place.record, hold->seat, side);
    lb_store(&hold->key, hold->key + (LB_HOLDS_READ - LB_ASKS_READ),
             RELEASE); /* Pairs with lb_find_hold. */
    return 0;
}

LB_INLINE int unlock_side(pthread_rwlock_t *lock, struct place place, enum lb_side side)
{
    lb_store(&place.hold->key, place.key + LB_VISITS, RELAXED);
    lb_light_fence(); /* Pairs with the heavy fence of lb_guard. */
    if (LB_UNLIKELY(!is_plainly_lent(place, lock))) {
        lb_store(&place.hold->key, place.key + LB_HOLDS_READ + side, RELAXED);
        return unlock_slowly(lock);
    }
    lb_leave(place.record, place.hold->seat, side);
    lb_store(&place.hold->key, 0U,
             RELEASE); /* Pairs with the sweep, which may then end the loan. */
    return 0;
}

LB_EXPORT int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return lock_side(lock, LB_READ);
}

LB_EXPORT int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return lock_side(lock, LB_WRITE);
}

LB_EXPORT int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    const struct place place = place_of(lock);
    const uint32_t step = place.hold->key - place.key;
    if (step == LB_HOLDS_READ && LB_LIKELY(lb_load(&place.hold->recursions, RELAXED) == 0))
        return unlock_side(lock, place, LB_READ);
    return LB_LIKELY(step == LB_HOLDS_WRITE) ? unlock_side(lock, place, LB_WRITE)
                                             : unlock_slowly(lock);
}

LB_EXPORT int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return lb_lock_carefully(lock, &(struct lb_request){.side = LB_READ, .way = LB_TRYING});
}

LB_EXPORT int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return lb_lock_carefully(lock, &(struct lb_request){.side = LB_WRITE, .way = LB_TRYING});
}

static int lock_until(pthread_rwlock_t *lock, enum lb_side side, clockid_t clock,
                      const struct timespec *deadline)
{
    return lb_lock_carefully(
        lock,
        &(struct lb_request){.side = side, .way = LB_TIMED, .clock = clock, .deadline = deadline});
}

LB_EXPORT int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return lock_until(lock, LB_READ, CLOCK_REALTIME, deadline);
}

LB_EXPORT int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return lock_until(lock, LB_WRITE, CLOCK_REALTIME, deadline);
}

LB_EXPORT int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock,
                                         const struct timespec *deadline)
{
    return lock_until(lock, LB_READ, clock, deadline);
}

LB_EXPORT int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock,
                                         const struct timespec *deadline)
{
    return lock_until(lock, LB_WRITE, clock, deadline);
}

LB_EXPORT int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    return lb_destroy_carefully(lock);
}
