#include "adaptive/doors.h"

#include "adaptive/tuning.h"

#define DOOR_BITS 0xffffU

/* Above the two flags: a time in steps of 8 us, which wraps after 134 ms. */
static uint32_t stamp(uint64_t ns)
{
    return (lb_ticks(ns) / 8 * 4) & DOOR_BITS;
}

void lb_rwlock_set_door(struct lb_rwlock *lock, enum lb_rwlock_side side, uint32_t position)
{
    const uint32_t door = LB_DOOR(side, position == LB_AJAR ? stamp(lb_now()) | LB_AJAR : position);
    uint32_t doors = lb_load(&lock->doors, RELAXED);
    while (!lb_cas(&lock->doors, &doors, (doors & ~LB_DOOR(side, DOOR_BITS)) | door, RELAXED))
        continue;
}

static bool is_overdue(uint32_t door, uint64_t now)
{
    return door & LB_AJAR && ((stamp(now) + LB_AJAR - door) & DOOR_BITS) >= stamp(LB_AJAR_NS);
}

bool lb_rwlock_may_pass(struct lb_rwlock *lock)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    uint32_t doors = lb_load(&lock->doors, RELAXED);
    if (doors == LB_OPEN || doors & LB_EITHER_DOOR(LB_SHUT))
        return doors == LB_OPEN;
    /* Passes are counted against one head, the writers' if there are two. */
    const uint32_t door = doors >> 16 ? doors >> 16 : doors;
    const uint32_t passes = local->door_passes = local->door == door ? local->door_passes + 1 : 1;
    local->door = door;
    /* The clock costs more than the lock, so look at it ever less often. */
    if ((passes & (passes - 1)) != 0 && passes % 256 != 0)
        return true;
    const uint64_t now = lb_now();
    if (passes == 1)
        local->first_pass_at = now;
    if (!is_overdue(doors, now) && !is_overdue(doors >> 16, now) &&
        now - local->first_pass_at <= (passes - 1) * LB_LONG_PASS_NS)
        return true;
    const uint32_t shut = (doors & LB_EITHER_DOOR(LB_AJAR)) / LB_AJAR * LB_SHUT;
    (void)lb_cas(&lock->doors, &doors, shut, RELAXED); /* unless a head has moved meanwhile */
    return false;
}
