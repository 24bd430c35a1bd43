#include "preload/exec/waiting.h"

#include "preload/exec/holds.h"
#include "preload/exec/latch.h"
#include "preload/exec/records.h"

/* A stand-in that goes on refusing a lock that nobody holds is believed in the end. */
enum { MOST_RETRIES = 1000 };

typedef bool try_operation(void *lock, void *thread);
typedef bool timed_operation(void *lock, void *thread, const struct timespec *deadline);

static try_operation *own_try(enum lb_side side)
{
    return side == LB_READ ? lb_stand_in.try_read_lock : lb_stand_in.try_write_lock;
}

static timed_operation *own_timed(enum lb_side side)
{
    return side == LB_READ ? lb_stand_in.timed_read_lock : lb_stand_in.timed_write_lock;
}

/* Shows other threads that we are about to wait for the stand-in, unless the gate stays shut. */
static bool ask(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    struct lb_record *record = lb_record_of(hold);
    lb_set_step(hold, LB_ASKS_READ + side);
    lb_light_fence(); /* Pairs with the heavy fence in lb_guard. */
    if (!(lb_load(&record->tag, RELAXED) & LB_GUARDED))
        return true;
    lb_fence(SEQ_CST); /* Either whoever shuts the gate sees us asking, or we see it shut. */
    if (lb_load(&record->gate, SEQ_CST) == LB_LATCH_FREE)
        return true;
    lb_set_step(hold, LB_VISITS);
    if (!lb_latch_take_by(&record->gate, deadline))
        return false;
    lb_set_step(hold, LB_ASKS_READ + side);
    lb_latch_drop(&record->gate);
    return true;
}

int lb_wait_for_stand_in(struct lb_hold *hold, enum lb_side side)
{
    const int error = lb_take_seat(hold);
    if (error)
        return error;
    (void)ask(hold, side, LB_FOREVER);
    lb_enter(lb_record_of(hold), hold->seat, side);
    lb_set_step(hold, LB_HOLDS_READ + side);
    return 0;
}

/* One try. If the stand-in has none of its own, the caller must have shut the gate. */
static int try_once(struct lb_hold *hold, enum lb_side side)
{
    const struct lb_record *record = lb_record_of(hold);
    /* Attaching, like acquiring, may wait for a holder. */
    if ((!own_try(side) || hold->serial != record->serial) && lb_is_contested(hold, side))
        return EBUSY;
    const int error = lb_take_seat(hold);
    if (error)
        return error;
    if (!own_try(side)) {
        lb_enter(record, hold->seat, side); /* Nobody is in the way, and nobody can come. */
    } else {
        /* Many a lock's try fails for no lasting reason, which POSIX does not allow. */
        for (uint32_t retries = 0; !own_try(side)(record->stand_in, hold->seat); retries++) {
            if (lb_is_contested(hold, side) || retries == MOST_RETRIES)
                return EBUSY;
            if (retries > 8)
                lb_yield();
        }
    }
    lb_set_step(hold, LB_HOLDS_READ + side);
    return 0;
}

int lb_try_stand_in(struct lb_hold *hold, enum lb_side side)
{
    struct lb_record *record = lb_record_of(hold);
    if (own_try(side))
        return try_once(hold, side);
    lb_guard(record);
    while (!lb_latch_take_by(&record->gate, 0)) {
        /* Another try opens the gate in a moment, but a timed call may keep it shut for long. */
        if (lb_is_contested(hold, side))
            return EBUSY;
        lb_yield();
    }
    const int result = try_once(hold, side);
    lb_latch_drop(&record->gate);
    return result;
}

/*
 * With the gate shut, those who came before us finish, and nobody overtakes us between two
 * tries.
 */
static int poll_until(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    struct lb_record *record = lb_record_of(hold);
    lb_guard(record);
    if (!lb_latch_take_by(&record->gate, deadline))
        return EBUSY;
    lb_set_step(hold, LB_POLLS);
    int result = try_once(hold, side);
    for (uint64_t now, nap = 10 * LB_US; result == EBUSY && (now = lb_now()) < deadline;
         nap = LB_MIN(2 * nap, LB_MS)) {
        const uint32_t never_woken = 0; /* Unlike nanosleep, this is no cancellation point. */
        lb_futex_wait(&never_woken, 0, LB_MIN(now + nap, deadline));
        result = try_once(hold, side);
    }
    if (result != 0)
        lb_set_step(hold, LB_VISITS);
    lb_latch_drop(&record->gate);
    return result;
}

static int wait_until(struct lb_hold *hold, enum lb_side side, uint64_t deadline)
{
    const struct lb_record *record = lb_record_of(hold);
    if (!own_timed(side) || hold->serial != record->serial)
        return poll_until(hold, side, deadline);
    const struct timespec until = lb_timespec_of(deadline);
    const bool entered =
        ask(hold, side, deadline) && own_timed(side)(record->stand_in, hold->seat, &until);
    lb_set_step(hold, entered ? LB_HOLDS_READ + side : LB_VISITS);
    return entered ? 0 : EBUSY;
}

int lb_wait_for_stand_in_until(struct lb_hold *hold, enum lb_side side, clockid_t clock,
                               const struct timespec *deadline)
{
    const uint64_t end = lb_ns_of(deadline);
    int result = lb_try_stand_in(hold, side);
    /* Stand-ins know only the monotonic clock. Once a second we see if the other has been set. */
    for (uint64_t now; result == EBUSY && (now = lb_clock_ns(clock)) < end;)
        result = wait_until(hold, side, lb_now() + LB_MIN(end - now, LB_SECOND));
    return result == EBUSY ? ETIMEDOUT : result;
}
