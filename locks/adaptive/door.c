#include "adaptive/door.h"

#include "adaptive/tuning.h"
#include "adaptive/yield.h"

enum { MOST_FREE_PASSES = 1024 };

#define TIME_BITS (0U - LB_ONE_TICK)

uint32_t lb_rwlock_ajar_until(uint64_t ns)
{
    return lb_ticks(ns) * LB_ONE_TICK | LB_AJAR;
}

uint64_t lb_rwlock_time_to_shut(uint32_t door, uint64_t now)
{
    const uint64_t ns = (uint64_t)(((door & TIME_BITS) - lb_ticks(now) * LB_ONE_TICK) / LB_ONE_TICK)
                        << 10;
    /* The time wraps, so one that has passed looks far off. */
    return door & LB_AJAR && ns <= 2 * LB_TIME_SLICE_NS ? ns : 0;
}

void lb_rwlock_shut_door(struct lb_rwlock *lock, uint32_t door)
{
    /* From now on only the head can move, so it must be awake. */
    if (door & LB_AJAR && lb_cas(&lock->door, &door, LB_SHUT, RELAXED) && door & LB_HEAD_ASLEEP)
        lb_futex_wake(&lock->door, 1);
}

bool lb_rwlock_may_pass(struct lb_rwlock *lock)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const uint32_t door = lb_load(&lock->door, RELAXED);
    if (!(door & LB_AJAR) || lb_rwlock_has_free_pass(door))
        return !(door & LB_SHUT);
    lb_rwlock_note_activity();
    if (lb_rwlock_time_to_shut(door, lb_now()) == 0) {
        lb_rwlock_shut_door(lock, door);
        return false;
    }
    /*
     * The clock costs more than the lock, so look at it ever less often, but never a quarter
     * late.
     */
    const bool is_known = ((door ^ local->door) & ~LB_HEAD_ASLEEP) == 0;
    local->door = door;
    local->passes = is_known ? local->passes + LB_MIN(local->passes / 4, MOST_FREE_PASSES) + 1 : 1;
    local->free_passes = LB_MIN(local->passes / 4, MOST_FREE_PASSES);
    return true;
}
