#include "preload/exec/slow_path.h"

#include "preload/exec/caller.h"
#include "preload/exec/fallback.h"
#include "preload/exec/fork.h"
#include "preload/exec/futex_lock.h"
#include "preload/exec/holds.h"
#include "preload/exec/records.h"
#include "preload/exec/start.h"
#include "preload/exec/threads.h"
#include "preload/exec/waiting.h"

static int lock_in_glibc(pthread_rwlock_t *lock, const struct lb_request *request)
{
    const bool reads = request->side == LB_READ;
    if (request->way == LB_BLOCKING)
        return (reads ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(lock);
    if (request->way == LB_TRYING)
        return (reads ? lb_glibc.rwlock_tryrdlock : lb_glibc.rwlock_trywrlock)(lock);
    return (reads ? lb_glibc.rwlock_clockrdlock : lb_glibc.rwlock_clockwrlock)(lock, request->clock,
                                                                               request->deadline);
}

/* Whether the rwlock is left to glibc, which this may decide. */
static bool is_glibcs(pthread_rwlock_t *lock)
{
    /* The mark is read last, since the adaptive lock overwrites the other words once it is set. */
    const bool is_shared = lb_load(&lock->__data.__shared, ACQUIRE);
    const uint32_t word = lb_load(lb_spare_word(lock), ACQUIRE);
    const uint32_t mark = lb_load(&lock->__data.__readers, ACQUIRE);
    if (mark == LB_HOLDS_ADAPTIVE || mark == LB_HAS_RECORD)
        return false;
    if (lb_is_marked(mark))
        lb_give_up("an rwlock is also used through the C library's own functions, as by a module "
                   "loaded with RTLD_DEEPBIND or dlmopen. It cannot be swapped");
    if (is_shared)
        lb_set_flag(&lb_tally->of[LB_RWLOCKS].unfit);
    /* With no lock chosen, `race` still wants to know that the program has rwlocks. */
    if (!is_shared && word == 0 && !lb_stand_ins[LB_RWLOCKS].name && !lb_is_inside_stand_in()) {
        lb_set_flag(&lb_tally->of[LB_RWLOCKS].used);
        lb_store(lb_spare_word(lock), LB_STAYS_GLIBCS, RELEASE);
        return true;
    }
    /* glibc's own code may have used it first. And a stand-in may be built on an rwlock. */
    if (!is_shared && word == 0 && (mark || lb_is_inside_stand_in()))
        lb_lend_record(lock, false);
    return is_shared || lb_stays_glibcs(lock);
}

/* The caller's hold on the rwlock, or NULL. */
static struct lb_hold *my_hold(pthread_rwlock_t *lock)
{
    const uint32_t number = lb_record_number(lock);
    struct lb_hold *hold = lb_my_hold(number);
    if (!hold || !lb_is_lent_to(number, lock, LB_SLOW | LB_SWEEPING))
        return NULL;
    if (lb_status_of(hold) < LB_HOLDS_READ)
        lb_refuse_signal_handler();
    return hold;
}

/* A copy that was made of a free rwlock has an older stamp, or a record that nobody holds. */
static void refuse_if_moved(pthread_rwlock_t *lock)
{
    const uint32_t number = lb_record_number(lock);
    if (!number || lb_is_lent_to(number, lock, LB_SLOW | LB_SWEEPING))
        return;
    lb_lock_records(); /* Under it, the rwlock's words and its record agree. */
    if (number == lb_record_number(lock) && !lb_is_lent_to(number, lock, LB_SLOW | LB_SWEEPING) &&
        lb_load(lb_stamp_of(lock), RELAXED) == lb_loans[number].stamp &&
        (lb_some_hold(number, LB_HOLDS_READ) || lb_some_hold(number, LB_HOLDS_WRITE)))
        lb_give_up("an rwlock was moved or copied, and is held at its old address. '%s' cannot "
                   "serve that; 'adaptive' can",
                   lb_stand_ins[LB_RWLOCKS].name);
    lb_unlock_records();
}

/* Adds 1, 0 or -1 to a read hold. Returns its recursions before, which may be LB_MOVED_TO_GLIBC. */
static int32_t change_recursions(struct lb_hold *hold, int32_t change)
{
    lb_lock_books(&LB_MINE(lb_my).thread->mutex);
    const int32_t before = lb_load(&hold->recursions, RELAXED);
    if (before == 0 && change < 0)
        lb_set_status(hold, LB_VISITS); /* so that a fallback does not release it too */
    else if (before != LB_MOVED_TO_GLIBC && (before < INT32_MAX || change < 0))
        lb_store(&hold->recursions, before + change, RELAXED);
    lb_unlock_books(&LB_MINE(lb_my).thread->mutex);
    if (before == LB_MOVED_TO_GLIBC)
        lb_drop_moved_hold(hold);
    return before;
}

/* A reader that asks to write waits for itself, as on glibc. Another may unlock for it. */
static int wait_for_self(const struct lb_request *request)
{
    const uint64_t until = request->way == LB_TIMED ? lb_next_deadline(request) : LB_FOREVER;
    lb_futex_sleep_until(LB_MIN(until, lb_now() + 10 * LB_MS));
    return until ? LB_LOOK_AGAIN : ETIMEDOUT;
}

static int lock_again(struct lb_hold *hold, const struct lb_request *request)
{
    if (lb_status_of(hold) == LB_HOLDS_WRITE)
        return request->way == LB_TRYING ? EBUSY : EDEADLK;
    const int32_t before = change_recursions(hold, request->side == LB_READ);
    if (before == LB_MOVED_TO_GLIBC)
        return LB_LOOK_AGAIN;
    if (request->side == LB_READ)
        return before == INT32_MAX ? EAGAIN : 0;
    return request->way == LB_TRYING ? EBUSY : wait_for_self(request);
}

static int lock_by_record(pthread_rwlock_t *lock, const struct lb_request *request)
{
    struct lb_hold *hold = my_hold(lock);
    if (hold)
        return lock_again(hold, request);
    const uint32_t number = lb_record_number(lock);
    if (!lb_is_lent_to(number, lock, LB_SLOW)) {
        refuse_if_moved(lock);
        lb_lend_record(lock, true);
        return LB_LOOK_AGAIN;
    }
    if (!LB_MINE(lb_my).thread)
        lb_register_thread();
    if (!LB_MINE(lb_my).thread->uses_rwlocks)
        lb_watch_for_stalls();
    lb_count_use(lock);
    hold = lb_take_hold(number);
    lb_light_fence(); /* Pairs with the heavy fence of a sweep. */
    const int result =
        lb_is_lent_to(number, lock, LB_SLOW) && !lb_has_fallen_back(&lb_records[number])
            ? lb_acquire_stand_in(hold, request)
            : LB_LOOK_AGAIN;
    if (result != 0) {
        lb_drop_hold(LB_MINE(lb_my).thread, hold);
        return result;
    }
    return lb_confirm_hold(hold) ? 0 : LB_LOOK_AGAIN;
}

int lb_lock_slowly(pthread_rwlock_t *lock, const struct lb_request *request)
{
    if (!lb_start())
        return 0;
    lb_mend_after_fork();
    if (is_glibcs(lock))
        return lock_in_glibc(lock, request);
    if (lb_is_adaptive()) {
        lb_begin_embedding();
        return LB_LOOK_AGAIN;
    }
    const struct lb_caller caller = lb_save_caller();
    return lb_restore_caller(caller, lock_by_record(lock, request));
}

bool lb_finish_lock(struct lb_hold *hold)
{
    const struct lb_caller caller = lb_save_caller();
    return lb_restore_caller(caller, lb_confirm_hold(hold));
}

/* Returns false if the hold has moved to glibc. */
static bool unlock_own(struct lb_hold *hold, enum lb_side side)
{
    const int32_t recursions = side == LB_READ ? change_recursions(hold, -1) : 0;
    if (recursions == 0)
        lb_release_hold(hold, side);
    return recursions != LB_MOVED_TO_GLIBC;
}

static int unlock_by_record(pthread_rwlock_t *lock)
{
    struct lb_hold *hold = my_hold(lock);
    if (hold && unlock_own(hold, lb_side_of(hold)))
        return 0;
    refuse_if_moved(lock);
    /* glibc lets one thread release another's read lock. */
    lb_lock_records();
    const uint32_t number = lb_record_number(lock);
    if (lb_is_lent_to(number, lock, LB_SLOW))
        lb_fall_back(number);
    lb_unlock_records();
    return lb_stays_glibcs(lock) ? lb_glibc.rwlock_unlock(lock) : EPERM;
}

int lb_unlock_slowly(pthread_rwlock_t *lock)
{
    if (!lb_start())
        return 0;
    lb_mend_after_fork();
    if (is_glibcs(lock))
        return lb_glibc.rwlock_unlock(lock);
    const struct lb_caller caller = lb_save_caller();
    return lb_restore_caller(caller, unlock_by_record(lock));
}

int lb_finish_unlock(pthread_rwlock_t *lock, struct lb_hold *hold, enum lb_side side)
{
    if (!lb_is_lent_to((uint32_t)(lb_record_of(hold) - lb_records), lock, LB_SLOW | LB_SWEEPING)) {
        /* It is another rwlock's, which this one is a copy of. */
        lb_set_status(hold, LB_HOLDS_READ + side);
        return lb_unlock_slowly(lock);
    }
    const struct lb_caller caller = lb_save_caller();
    const int result = unlock_own(hold, side) ? 0 : lb_glibc.rwlock_unlock(lock);
    return lb_restore_caller(caller, result);
}

/* The record is left to a sweep, since an earlier unlock may still be inside the stand-in. */
void lb_release_own_holds(pthread_rwlock_t *lock)
{
    const struct lb_caller caller = lb_save_caller();
    lb_mend_after_fork();
    for (struct lb_hold *hold; (hold = my_hold(lock)) && unlock_own(hold, lb_side_of(hold));)
        continue;
    (void)lb_restore_caller(caller, 0);
}
