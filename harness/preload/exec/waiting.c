#include "preload/exec/waiting.h"

#include "preload/exec/futex_lock.h"
#include "preload/exec/holds.h"
#include "preload/exec/records.h"
#include "support/spin.h"

/*
 * A stand-in may refuse a free lock now and then. After so many refusals in a row, the try fails.
 */
enum { MOST_RETRIES = 1000 };

typedef bool try_operation(void *lock, void *thread);
typedef bool timed_operation(void *lock, void *thread, const struct timespec *deadline);

static try_operation *own_try(enum lb_side side)
{
    return side == LB_READ ? lb_stand_ins[LB_RWLOCKS].try_read_lock
                           : lb_stand_ins[LB_RWLOCKS].try_write_lock;
}

static timed_operation *own_timed(enum lb_side side)
{
    return side == LB_READ ? lb_stand_ins[LB_RWLOCKS].timed_read_lock
                           : lb_stand_ins[LB_RWLOCKS].timed_write_lock;
}

static uint32_t *turnstile_of(const struct lb_hold *hold)
{
    return &lb_loan_of(lb_record_of(hold))->turnstile;
}

/* Shows other threads that we will wait for the stand-in, unless the turnstile stays locked. */
static bool ask(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    lb_set_status(hold, LB_ASKS_READ + side);
    lb_fence(SEQ_CST); /* Either whoever locks the turnstile sees us asking, or we see it locked. */
    if (lb_load(turnstile_of(hold), SEQ_CST) == LB_UNLOCKED)
        return true;
    lb_set_status(hold, side == LB_READ ? LB_QUEUES_TO_READ : LB_VISITS);
    if (!lb_futex_lock_by(turnstile_of(hold), deadline))
        return false;
    lb_set_status(hold, LB_ASKS_READ + side);
    lb_futex_unlock(turnstile_of(hold));
    return true;
}

static int wait_for_stand_in(struct lb_hold *hold, enum lb_side side)
{
    const int error = lb_take_context(hold);
    if (error)
        return error;
    (void)ask(hold, side, LB_FOREVER);
    lb_enter(lb_record_of(hold), hold->context, side);
    lb_set_status(hold, LB_HOLDS_READ + side);
    return 0;
}

/* One try. If the stand-in has none of its own, the caller must have locked the turnstile. */
static int try_once(struct lb_hold *hold, enum lb_side side)
{
    const struct lb_record *record = lb_record_of(hold);
    /* Attaching, like acquiring, may wait for a holder. */
    if ((!own_try(side) || hold->serial != record->serial) && lb_is_contested(hold, side))
        return EBUSY;
    const int error = lb_take_context(hold);
    if (error)
        return error;
    if (!own_try(side)) {
        lb_enter(record, hold->context, side); /* Nobody is in the way, and nobody can come. */
    } else {
        /* Many a lock's try fails for no lasting reason, which POSIX does not allow. */
        for (uint32_t retries = 0, spins = 0; !own_try(side)(record->stand_in, hold->context);
             retries++) {
            if (lb_is_contested(hold, side) || retries == MOST_RETRIES)
                return EBUSY;
            lb_spin_then_yield(&spins, 8);
        }
    }
    lb_set_status(hold, LB_HOLDS_READ + side);
    return 0;
}

static int try_stand_in(struct lb_hold *hold, enum lb_side side)
{
    struct lb_record *record = lb_record_of(hold);
    if (own_try(side))
        return try_once(hold, side);
    lb_close_fast_path(record);
    while (!lb_futex_lock_by(turnstile_of(hold), 0)) {
        /* Another try unlocks it in a moment, but a timed call may keep it for long. */
        if (lb_is_contested(hold, side))
            return EBUSY;
        lb_yield();
    }
    const int result = try_once(hold, side);
    lb_futex_unlock(turnstile_of(hold));
    return result;
}

/* Behind the turnstile, earlier threads finish, and nobody overtakes us between two tries. */
static int poll_until(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    struct lb_record *record = lb_record_of(hold);
    lb_close_fast_path(record);
    if (!lb_futex_lock_by(turnstile_of(hold), deadline))
        return EBUSY;
    lb_set_status(hold, LB_POLLS);
    int result = try_once(hold, side);
    for (uint64_t now, nap = 10 * LB_US; result == EBUSY && (now = lb_now()) < deadline;
         nap = LB_MIN(2 * nap, LB_MS)) {
        lb_futex_sleep_until(LB_MIN(now + nap, deadline));
        result = try_once(hold, side);
    }
    if (result != 0)
        lb_set_status(hold, LB_VISITS);
    lb_futex_unlock(turnstile_of(hold));
    return result;
}

static int wait_until(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    const struct lb_record *record = lb_record_of(hold);
    if (!own_timed(side) || hold->serial != record->serial)
        return poll_until(hold, side, deadline);
    const struct timespec until = lb_timespec_of(deadline);
    const bool entered =
        ask(hold, side, deadline) && own_timed(side)(record->stand_in, hold->context, &until);
    lb_set_status(hold, entered ? LB_HOLDS_READ + side : LB_VISITS);
    return entered ? 0 : EBUSY;
}

static int wait_until_deadline(struct lb_hold *hold, const struct lb_request *request)
{
    int result = try_stand_in(hold, request->side);
    for (uint64_t until; result == EBUSY && (until = lb_next_deadline(request));)
        result = wait_until(hold, request->side, until);
    return result == EBUSY ? ETIMEDOUT : result;
}

int lb_acquire_stand_in(struct lb_hold *hold, const struct lb_request *request)
{
    LB_MINE(lb_my).inside++;
    const int result = request->way == LB_BLOCKING ? wait_for_stand_in(hold, request->side)
                       : request->way == LB_TRYING ? try_stand_in(hold, request->side)
                                                   : wait_until_deadline(hold, request);
    LB_MINE(lb_my).inside--;
    if (result != 0 && result != EBUSY && result != ETIMEDOUT)
        lb_refuse_attachment(&lb_stand_ins[LB_RWLOCKS], result);
    return result;
}
