#include "preload/exec/careful.h"

#include "adaptive/readers.h"
#include "core/builtin.h"
#include "preload/exec/fork.h"
#include "preload/exec/holds.h"
#include "preload/exec/latch.h"
#include "preload/exec/records.h"
#include "preload/exec/start.h"
#include "preload/exec/waiting.h"

/* No errno value: the caller should look at the rwlock again. */
enum { LOOK_AGAIN = -1 };

/* Other processes use a process-shared rwlock too, and they know only glibc's way. */
static bool stays_glibcs(pthread_rwlock_t *lock)
{
    return lb_load(lb_spare_word(lock), RELAXED) == LB_STAYS_GLIBCS || lock->__data.__shared;
}

static int lock_in_glibc(pthread_rwlock_t *lock, const struct lb_request *request)
{
    const bool reads = request->side == LB_READ;
    if (lock->__data.__shared && !lb_load(&lb_tally->shared, RELAXED))
        lb_store(&lb_tally->shared, UINT64_C(1), RELAXED);
    if (request->way == LB_BLOCKING)
        return (reads ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(lock);
    if (request->way == LB_TRYING)
        return (reads ? lb_glibc.rwlock_tryrdlock : lb_glibc.rwlock_trywrlock)(lock);
    return (reads ? lb_glibc.rwlock_clockrdlock : lb_glibc.rwlock_clockwrlock)(lock, request->clock,
                                                                               request->deadline);
}

/* The caller's hold on the rwlock, or NULL. */
static struct lb_hold *my_hold(pthread_rwlock_t *lock)
{
    const uint32_t number = lb_record_number(lock);
    struct lb_hold *hold = lb_me ? lb_find_hold(lb_me, number) : NULL;
    return hold && lb_is_lent_to(number, lock, LB_GUARDED | LB_RETIRING) ? hold : NULL;
}

/*
 * Adds to the recursions of a read hold. Returns false, and frees it, if it was released
 * elsewhere.
 */
static bool count_recursion(struct lb_hold *hold, int32_t change)
{
    const bool is_held = hold->recursions != LB_RELEASED_ELSEWHERE;
    if (is_held)
        lb_store(&hold->recursions, hold->recursions + change, RELAXED);
    else
        lb_drop_hold(lb_me, hold);
    return is_held;
}

/* glibc would let a reader that asks to write wait for itself, until the deadline or for ever. */
static int wait_for_self(const struct lb_request *request)
{
    const bool timed = request->way == LB_TIMED;
    const uint64_t end = timed ? lb_ns_of(request->deadline) : LB_FOREVER;
    const uint32_t never_woken = 0;
    const uint64_t now = lb_clock_ns(timed ? request->clock : CLOCK_MONOTONIC);
    if (now >= end)
        return ETIMEDOUT;
    /* Another thread may yet make our unlock for us. */
    lb_futex_wait(&never_woken, 0, lb_now() + LB_MIN(end - now, 10 * LB_MS));
    return LOOK_AGAIN;
}

static int lock_again(struct lb_hold *hold, const struct lb_request *request)
{
    if (lb_step_of(hold) != LB_HOLDS_READ)
        return request->way == LB_TRYING ? EBUSY : EDEADLK;
    const bool reads = request->side == LB_READ;
    lb_latch_take(&lb_me->latch);
    const bool is_full = hold->recursions == INT32_MAX;
    const bool is_held = count_recursion(hold, reads && !is_full);
    lb_latch_drop(&lb_me->latch);
    if (!is_held)
        return LOOK_AGAIN;
    if (reads)
        return is_full ? EAGAIN : 0;
    return request->way == LB_TRYING ? EBUSY : wait_for_self(request);
}

static int acquire(struct lb_hold *hold, const struct lb_request *request)
{
    lb_inside++;
    const int result =
        request->way == LB_BLOCKING ? lb_wait_for_stand_in(hold, request->side)
        : request->way == LB_TRYING
            ? lb_try_stand_in(hold, request->side)
            : lb_wait_for_stand_in_until(hold, request->side, request->clock, request->deadline);
    lb_inside--;
    /* Programs seldom look at the result, and would go on without the lock. */
    if (result != 0 && result != EBUSY && result != ETIMEDOUT)
        lb_give_up("a thread cannot attach to the lock '%s': %s", lb_stand_in.name,
                   strerror(result));
    return result;
}

static int attempt(pthread_rwlock_t *lock, const struct lb_request *request)
{
    if (stays_glibcs(lock))
        return lock_in_glibc(lock, request);
    struct lb_hold *hold = my_hold(lock);
    if (hold)
        return lock_again(hold, request);
    const uint32_t number = lb_record_number(lock);
    if (!lb_is_lent_to(number, lock, LB_GUARDED)) {
        lb_lend_record(lock);
        return LOOK_AGAIN;
    }
    if ((!lb_me && !lb_register_thread()) || !(hold = lb_take_hold(number)))
        lb_give_up("out of memory for the lock '%s'", lb_stand_in.name);
    lb_light_fence(); /* Pairs with the heavy fence of a sweep. */
    const int result =
        lb_is_lent_to(number, lock, LB_GUARDED) ? acquire(hold, request) : LOOK_AGAIN;
    if (result != 0)
        lb_drop_hold(lb_me, hold);
    return result;
}

static bool is_valid(const struct lb_request *request)
{
    return request->way != LB_TIMED ||
           ((request->clock == CLOCK_REALTIME || request->clock == CLOCK_MONOTONIC) &&
            request->deadline->tv_nsec >= 0 && request->deadline->tv_nsec < (long)LB_SECOND);
}

int lb_lock_carefully(pthread_rwlock_t *lock, const struct lb_request *request)
{
    const int saved = errno;
    if (!lb_start())
        return 0;
    lb_notice_fork();
    int result = is_valid(request) ? LOOK_AGAIN : EINVAL;
    while (result == LOOK_AGAIN)
        result = attempt(lock, request);
    errno = saved;
    return result;
}

static void release(struct lb_hold *hold, enum lb_side side)
{
    lb_set_step(hold, LB_VISITS);
    lb_inside++;
    lb_leave(lb_record_of(hold), hold->seat, side);
    lb_inside--;
    lb_drop_hold(lb_me, hold);
}

static bool unlock_own(struct lb_hold *hold)
{
    if (lb_step_of(hold) == LB_HOLDS_WRITE) {
        release(hold, LB_WRITE);
        return true;
    }
    if (lb_step_of(hold) != LB_HOLDS_READ)
        return false;
    lb_latch_take(&lb_me->latch);
    const bool is_last = hold->recursions == 0;
    if (is_last)
        lb_set_step(hold, LB_VISITS); /* so that no other thread releases it too */
    const bool was_held = is_last || count_recursion(hold, -1);
    lb_latch_drop(&lb_me->latch);
    if (is_last)
        release(hold, LB_READ);
    return was_held;
}

static bool unlock_for(struct lb_thread *reader, uint32_t number)
{
    lb_latch_take(&reader->latch);
    struct lb_hold *hold = lb_find_hold(reader, number);
    const bool is_held = hold && lb_load(&hold->key, ACQUIRE) == lb_key(number, LB_HOLDS_READ) &&
                         hold->recursions != LB_RELEASED_ELSEWHERE;
    const bool is_last = is_held && hold->recursions == 0;
    if (is_held)
        lb_store(&hold->recursions, hold->recursions - 1, RELAXED);
    lb_inside++;
    /* `adaptive` has no seats: it knows its readers by their threads. */
    if (is_last && lb_stand_in.read_lock == lb_adaptive_type.read_lock)
        lb_rwlock_read_unlock_for(lb_records[number].stand_in, (uintptr_t)reader->tenant);
    else if (is_last)
        lb_leave(&lb_records[number], hold->seat, LB_READ);
    lb_inside--;
    lb_latch_drop(&reader->latch);
    return is_held;
}

/*
 * glibc lets one thread release another's read lock. We cannot know whose is meant, but any will
 * do: that reader's own unlock then comes here, and finds the hold that is left over.
 */
static bool unlock_for_any_reader(pthread_rwlock_t *lock)
{
    const uint32_t number = lb_record_number(lock);
    if (!lb_is_lent_to(number, lock, LB_GUARDED | LB_RETIRING))
        return false;
    lb_guard(&lb_records[number]);
    /* Holds come and go while we look, so one look that finds none proves little. */
    for (uint32_t looks = 0; looks < 100; looks++, lb_yield())
        LB_EACH_THREAD (reader)
            if (lb_find_hold(reader, number) && unlock_for(reader, number))
                return true;
    return false;
}

int lb_unlock_carefully(pthread_rwlock_t *lock)
{
    const int saved = errno;
    if (!lb_start())
        return 0;
    if (stays_glibcs(lock))
        return lb_glibc.rwlock_unlock(lock);
    lb_notice_fork();
    struct lb_hold *hold = my_hold(lock);
    const bool released = (hold && unlock_own(hold)) || unlock_for_any_reader(lock);
    errno = saved;
    return released ? 0 : EPERM;
}

int lb_destroy_carefully(pthread_rwlock_t *lock)
{
    if (!lb_start())
        return 0;
    lb_notice_fork();
    /* The record is left to a sweep, since an earlier unlock may still be inside the stand-in. */
    for (struct lb_hold *hold; (hold = my_hold(lock)) && unlock_own(hold);)
        continue;
    return lb_glibc.rwlock_destroy(lock);
}
