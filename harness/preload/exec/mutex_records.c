#include "preload/exec/mutex_records.h"

#include "preload/exec/allocator.h"
#include "preload/exec/caller.h"
#include "preload/exec/fast_path.h"
#include "preload/exec/fork.h"
#include "preload/exec/holds.h"
#include "preload/exec/mutexes.h"
#include "preload/exec/records.h"
#include "preload/exec/threads.h"

LB_INLINE uint32_t spare_of(pthread_mutex_t *mutex)
{
    return lb_load(lb_spare_word_in(mutex), ACQUIRE); /* Pairs with lend. */
}

LB_INLINE uint32_t number_in(uint32_t spare)
{
    return spare / LB_STATUSES % LB_RECORDS;
}

/* Whether a stand-in has called us, or a signal has interrupted us. */
LB_INLINE bool is_nested(void)
{
    return LB_MINE(lb_my).inside | LB_MINE(lb_my).mutexes;
}

void lb_leave_mutex_to_glibc(pthread_mutex_t *mutex)
{
    const uint32_t before = lb_or(lb_spare_word_in(mutex), LB_STAYS_GLIBCS, RELAXED);
    if (before && !(before & LB_STAYS_GLIBCS))
        lb_add(&lb_tally->of[LB_MUTEXES].fallbacks, UINT64_C(1), RELAXED);
}

static void lend(pthread_mutex_t *mutex)
{
    lb_lock_records();
    uint32_t spare = spare_of(mutex);
    if (!(spare & LB_STAYS_GLIBCS) && !lb_is_lent_to(number_in(spare), mutex, LB_SLOW)) {
        const uint32_t number = lb_lend((uintptr_t)mutex, LB_MUTEXES);
        /* If this fails, the mutex has just been left to glibc, and a sweep ends the loan. */
        (void)lb_cas(lb_spare_word_in(mutex), &spare, number ? lb_key(number, 0) : LB_STAYS_GLIBCS,
                     RELEASE);
    }
    lb_unlock_records();
}

/* A hold that visits the mutex's record, or NULL if the word alone must do. */
static struct lb_hold *visit(pthread_mutex_t *mutex)
{
    if (!LB_MINE(lb_my).thread)
        lb_register_thread();
    for (uint32_t spare; !((spare = spare_of(mutex)) & LB_STAYS_GLIBCS); lend(mutex)) {
        const uint32_t number = number_in(spare);
        if (!lb_is_lent_to(number, mutex, LB_SLOW))
            continue;
        if (lb_my_hold(number)) /* glibc's own unlock has passed us by, or this is a copy. */
            return NULL;
        struct lb_hold *hold = lb_take_hold(number);
        lb_light_fence(); /* Pairs with the heavy fence of a sweep. */
        if (lb_is_lent_to(number, mutex, LB_SLOW))
            return hold;
        lb_drop_hold(LB_MINE(lb_my).thread, hold);
    }
    return NULL;
}

static bool enter_in_time(const struct lb_hold *hold, const struct lb_request *request)
{
    const struct lb_record *record = lb_record_of(hold);
    const struct lb_lock_type *type = record->type;
    if (type->try_write_lock && type->try_write_lock(record->stand_in, hold->context))
        return true;
    if (request->way == LB_TRYING || !type->timed_write_lock ||
        !lb_is_valid_time(request->deadline))
        return false;
    for (uint64_t until; (until = lb_next_deadline(request));) {
        const struct timespec deadline = lb_timespec_of(until);
        if (type->timed_write_lock(record->stand_in, hold->context, &deadline))
            return true;
    }
    return false;
}

/* A stand-in's unlock may wait too, as a Hoare monitor's does. */
static void release(struct lb_hold *hold)
{
    const struct lb_caller saved = lb_save_caller();
    lb_release_hold(hold, LB_WRITE);
    (void)lb_restore_caller(saved, 0);
}

/* For a thread that has the stand-in but must not keep it. Another's unlock may have come first. */
static LB_NOINLINE void give_up(struct lb_hold *hold)
{
    lb_lock_records();
    const bool is_released = lb_is_moved_to_glibc(hold);
    lb_set_status(hold, LB_VISITS);
    lb_unlock_records();
    if (is_released)
        lb_drop_hold(LB_MINE(lb_my).thread, hold);
    else
        release(hold);
}

/*
 * Takes the stand-in if it can, and then the word. The hold says that it holds before that, so that
 * whoever could unlock the word finds it.
 */
LB_INLINE int acquire(pthread_mutex_t *mutex, const struct lb_request *request,
                      struct lb_hold *hold, uint32_t key)
{
    if (LB_LIKELY(request->way == LB_BLOCKING)) {
        lb_enter(&lb_records[key / LB_STATUSES], hold->context, LB_WRITE);
    } else if (!enter_in_time(hold, request)) {
        lb_drop_hold(LB_MINE(lb_my).thread, hold);
        return lb_lock_in_glibc(mutex, request);
    }
    lb_store(&hold->key, key + LB_HOLDS_WRITE, RELEASE); /* Pairs with lb_find_hold. */
    const int result = lb_lock_adaptively(mutex, request);
    if (LB_UNLIKELY(result != 0 || spare_of(mutex) != key))
        give_up(hold);
    return result;
}

/* Attaching may wait for a holder, which only a blocking call may do. */
static bool has_context(struct lb_hold *hold, enum lb_way way)
{
    const struct lb_record *record = lb_record_of(hold);
    if (way != LB_BLOCKING && record->type->attach && hold->serial != record->serial)
        return false;
    const int error = lb_take_context(hold);
    if (error)
        lb_refuse_attachment(record->type, error);
    return true;
}

static LB_NOINLINE int lock_slowly(pthread_mutex_t *mutex, const struct lb_request *request,
                                   uintptr_t caller)
{
    lb_take_owed_cancel();
    const bool is_allocators = lb_is_in_allocator(caller);
    if (is_allocators)
        lb_set_flag(&lb_tally->of[LB_MUTEXES].unfit);
    if (is_allocators || is_nested() || (!spare_of(mutex) && lb_is_inside_stand_in())) {
        lb_leave_mutex_to_glibc(mutex);
        return lb_lock_in_glibc(mutex, request);
    }
    lb_mend_after_fork();
    const struct lb_caller saved = lb_save_caller();
    LB_MINE(lb_my).inside++;
    struct lb_hold *hold = visit(mutex);
    if (hold && !has_context(hold, request->way)) {
        lb_drop_hold(LB_MINE(lb_my).thread, hold);
        hold = NULL;
    }
    const int result = hold
                           ? acquire(mutex, request, hold, lb_load(&hold->key, RELAXED) - LB_VISITS)
                           : lb_lock_in_glibc(mutex, request);
    LB_MINE(lb_my).inside--;
    return lb_restore_caller(saved, result);
}

LB_INLINE int lock(pthread_mutex_t *mutex, const struct lb_request *request, uintptr_t caller)
{
    struct lb_own *my = &LB_MINE(lb_my);
    lb_fetch_for_writing(mutex);
    const uint32_t spare = spare_of(mutex);
    /* The holder must never wait for the stand-in, whose next owner may be waiting for the word. */
    if (LB_UNLIKELY(spare & LB_STAYS_GLIBCS || lb_is_mine(mutex)))
        return lb_lock_in_glibc(mutex, request);
    if (request->way == LB_TRYING && lb_load(lb_word_in(mutex), RELAXED) != LB_UNLOCKED)
        return EBUSY;
    const struct lb_place place = place_in(spare, LB_MUTEXES);
    if (LB_UNLIKELY(spare != place.key || is_nested() || !ask_quickly(place, mutex, LB_WRITE)))
        return lock_slowly(mutex, request, caller);
    const int saved = *my->errno_place;
    my->inside++;
    const int result = acquire(mutex, request, place.hold, place.key);
    my->inside--;
    lb_take_owed_cancel();
    *my->errno_place = saved;
    return result;
}

int lb_lock_by_record(pthread_mutex_t *mutex, const struct lb_request *request, uintptr_t caller)
{
    /*
     * The blocking call is the commonest, so it gets an inlined copy with no tests for the other
     * ways.
     */
    return LB_LIKELY(request->way == LB_BLOCKING) ? lock(mutex, &lb_blocking_write, caller)
                                                  : lock(mutex, request, caller);
}

/* Releases the stand-in for whichever thread has it, and leaves the mutex to glibc. */
static LB_NOINLINE void fall_back(pthread_mutex_t *mutex)
{
    const struct lb_caller saved = lb_save_caller();
    lb_lock_records();
    const uint32_t number = number_in(spare_of(mutex));
    struct lb_hold *hold = NULL;
    if (lb_is_lent_to(number, mutex, LB_SLOW)) { /* After a fork or a move, nobody is in there. */
        lb_leave_mutex_to_glibc(mutex);
        lb_store(lb_spare_word_in(mutex), LB_STAYS_GLIBCS, RELAXED);
        hold = lb_some_hold(number, LB_HOLDS_WRITE);
    }
    if (hold) {
        lb_store(&hold->recursions, LB_MOVED_TO_GLIBC, RELAXED);
        LB_MINE(lb_my).releases_for_another = true;
        LB_CALL_BACK(lb_leave(&lb_records[number], hold->context, LB_WRITE));
        LB_MINE(lb_my).releases_for_another = false;
    }
    lb_unlock_records();
    (void)lb_restore_caller(saved, 0);
}

/* The caller's hold that the last unlock ends, or NULL. It deals with one of another thread's. */
static struct lb_hold *hold_to_end(pthread_mutex_t *mutex)
{
    const uint32_t number = number_in(spare_of(mutex));
    if (!number)
        return NULL;
    lb_mend_after_fork();
    struct lb_hold *hold = is_nested() ? NULL : lb_my_hold(number);
    if (hold && lb_status_of(hold) == LB_HOLDS_WRITE && !lb_is_moved_to_glibc(hold) &&
        lb_target_of(lb_record_of(hold)) == LB_MUTEXES)
        return hold;
    if (!lb_is_mine(mutex) && (!LB_MINE(lb_my).mutexes || LB_MINE(lb_my).callbacks))
        fall_back(mutex);
    return NULL;
}

/* Whether an unlock by the caller would free the mutex. */
LB_INLINE bool is_last_unlock(const pthread_mutex_t *mutex)
{
    return LB_LIKELY(!lb_checks_owner(mutex)) || (lb_is_mine(mutex) && mutex->__data.__count <= 1);
}

static LB_NOINLINE int unlock_slowly(pthread_mutex_t *mutex)
{
    struct lb_hold *hold = hold_to_end(mutex);
    if (hold)
        lb_set_status(hold, LB_VISITS);
    const int result = lb_release_mutex(mutex);
    if (hold)
        release(hold);
    return result;
}

/* The word goes first, so that the stand-in's next owner finds it free. */
int lb_unlock_by_record(pthread_mutex_t *mutex)
{
    struct lb_own *my = &LB_MINE(lb_my);
    if (LB_UNLIKELY(spare_of(mutex) == LB_STAYS_GLIBCS || !is_last_unlock(mutex)))
        return lb_release_mutex(mutex);
    const struct lb_place place = place_in(spare_of(mutex), LB_MUTEXES);
    if (LB_UNLIKELY(lb_load(&place.hold->key, RELAXED) != place.key + LB_HOLDS_WRITE ||
                    !is_plainly_lent(place, mutex) || is_nested()))
        return unlock_slowly(mutex);
    const int saved = *my->errno_place;
    my->inside++;
    const bool is_open = publish_status(place, mutex, LB_VISITS);
    (void)lb_release_mutex(mutex); /* Its checks have been made. */
    if (LB_LIKELY(is_open)) {
        lb_leave(place.record, place.hold->context, LB_WRITE);
        /* Pairs with the sweep, which may then end the loan. */
        lb_store(&place.hold->key, 0U, RELEASE);
        lb_take_owed_cancel();
    } else {
        release(place.hold);
    }
    my->inside--;
    *my->errno_place = saved;
    return 0;
}

bool lb_leave_for_condition(pthread_mutex_t *mutex)
{
    struct lb_hold *hold = is_last_unlock(mutex) ? hold_to_end(mutex) : NULL;
    if (hold)
        release(hold);
    return hold != NULL;
}

void lb_return_from_condition(pthread_mutex_t *mutex)
{
    LB_MUST(lb_release_mutex(mutex));
    LB_MUST(lb_lock_by_record(mutex, &lb_blocking_write, 0));
}
