#include "adaptive/park.h"

#include "adaptive/tuning.h"

uint32_t lb_rwlock_bells[1 << LB_BELL_BITS];

LB_NOINLINE void lb_rwlock_ring(uint32_t *bell)
{
    uint32_t armed = lb_load(bell, RELAXED);
    /* Adding one disarms and counts. If that fails, someone else has just rung. */
    if (armed & LB_BELL_ARMED && lb_cas(bell, &armed, armed + 1, RELEASE))
        lb_futex_wake(bell, INT32_MAX);
}

bool lb_rwlock_spin(struct lb_rwlock *lock, lb_rwlock_test *ready, uint64_t deadline)
{
    for (uint64_t until = 0;;) {
        /* Each look takes the lock's line from its holder, so look ever less often. */
        for (uint32_t pauses = 2; pauses <= LB_MOST_PAUSES; pauses *= 2) {
            for (uint32_t n = 0; n < pauses; n++)
                lb_pause();
            if (ready(lock))
                return true;
        }
        const uint64_t now = lb_now();
        until = until ? until : LB_MIN(now + LB_SPIN_NS, deadline);
        if (now >= until)
            return false;
    }
}

bool lb_rwlock_await(struct lb_rwlock *lock, lb_rwlock_test *ready, uint64_t deadline)
{
    if (lb_rwlock_spin(lock, ready, deadline))
        return true;
    uint32_t *bell = &lb_rwlock_bells[lb_address_hash(lock, LB_BELL_BITS)];
    for (uint64_t nap = LB_MS; !ready(lock); nap = LB_MIN(2 * nap, 100 * LB_MS)) {
        const uint64_t now = lb_now();
        if (now >= deadline)
            return false;
        const uint32_t armed = lb_or(bell, LB_BELL_ARMED, SEQ_CST) | LB_BELL_ARMED;
        /* Either the next release sees the bell armed, or we see that release. */
        const bool fenced = lb_heavy_fence();
        if (ready(lock))
            break;
        /* Without the fence the two can just miss each other, so look again after a nap. */
        lb_futex_wait(bell, armed, fenced ? deadline : LB_MIN(now + nap, deadline));
    }
    return true;
}
