#include "preload/exec/embedded.h"

#include "support/spin.h"

#define PLACE_OF(field) (LB_EMBEDDED_OFFSET + offsetof(struct lb_adaptive, field))
#define FLAGS offsetof(pthread_rwlock_t, __data.__flags)

_Static_assert(LB_EMBEDDED_OFFSET >= 2 * sizeof(uint32_t), "the mark and the writer come first");
/* The kind of rwlock is the one thing that glibc's initialisers leave in a private one. */
_Static_assert(FLAGS >= PLACE_OF(writes), "the kind must fall on a statistic, or on `buckets`");

/* A writer that sets WRITER only to back out is done well within so many yields. */
enum { MOST_RETRIES = 100 };

LB_PER_THREAD(uint32_t, lb_writer_number);

static void note_writer(pthread_rwlock_t *lock)
{
    static uint32_t numbers_given;
    while (!LB_MINE(lb_writer_number))
        LB_MINE(lb_writer_number) = lb_add(&numbers_given, 1U, RELAXED);
    lb_store(&lock->__data.__writers, LB_MINE(lb_writer_number), RELAXED);
}

/* glibc's try fails only if the lock is held, so it must not fail for a writer that backs out. */
static bool try_surely(pthread_rwlock_t *lock, enum lb_side side, enum lb_entry_result attempt)
{
    struct lb_adaptive *inside = lb_embedded_in(lock);
    uint32_t spins = 0;
    for (uint32_t retries = 0; !lb_adaptive_wait(inside, side, attempt, 0, LB_POSIX); retries++) {
        const uint32_t state = lb_load(&inside->state, RELAXED);
        if (retries == MOST_RETRIES || !(state & LB_MODE) ||
            lb_load(&lock->__data.__writers, RELAXED) ||
            (side == LB_WRITE && !(state & LB_WRITER) && retries > 0))
            return false;
        lb_spin_then_yield(&spins, 8);
        attempt = LB_REFUSED;
    }
    return true;
}

static int wait_until_deadline(pthread_rwlock_t *lock, enum lb_entry_result attempt,
                               const struct lb_request *request)
{
    bool has_entered = try_surely(lock, request->side, attempt);
    for (uint64_t until; !has_entered && (until = lb_next_deadline(request));)
        has_entered =
            lb_adaptive_wait(lb_embedded_in(lock), request->side, LB_REFUSED, until, LB_POSIX);
    return has_entered ? 0 : ETIMEDOUT;
}

int lb_finish_embedded(pthread_rwlock_t *lock, enum lb_entry_result attempt,
                       const struct lb_request *request)
{
    struct lb_adaptive *inside = lb_embedded_in(lock);
    int result = 0;
    if (attempt == LB_REFUSED && LB_MINE(lb_writer_number) &&
        lb_load(&lock->__data.__writers, RELAXED) == LB_MINE(lb_writer_number))
        return request->way == LB_TRYING ? EBUSY : EDEADLK;
    if (attempt == LB_REFUSED && request->side == LB_READ &&
        lb_count_of(lb_load(&inside->state, RELAXED)) == LB_MOST_READERS)
        return EAGAIN;
    if (request->way == LB_BLOCKING)
        (void)lb_adaptive_wait(inside, request->side, attempt, LB_FOREVER, LB_POSIX);
    else if (request->way == LB_TRYING)
        result = try_surely(lock, request->side, attempt) ? 0 : EBUSY;
    else
        result = wait_until_deadline(lock, attempt, request);
    if (result == 0 && request->side == LB_WRITE)
        note_writer(lock);
    return result;
}

int lb_wait_for_embedded(pthread_rwlock_t *lock, enum lb_entry_result attempt, enum lb_side side)
{
    return lb_finish_embedded(lock, attempt,
                              &(struct lb_request){.side = side, .way = LB_BLOCKING});
}
