#include "preload/profile/holds.h"

#include "support/compiler.h"
#include "support/seam.h"

static void move_past_holds(struct lb_activity *activity, uint32_t place)
{
    const struct lb_use use = activity->uses[place];
    for (; place + 1 < LB_MIN(activity->held, LB_HOLDS); place++)
        activity->uses[place] = activity->uses[place + 1];
    activity->uses[place] = use;
    activity->held = place;
}

/* The place of the latest hold of a lock, or LB_HOLDS. */
static uint32_t place_of(const struct lb_activity *activity, uintptr_t lock)
{
    const uint32_t held = lb_load(&activity->held, RELAXED);
    for (uint32_t place = LB_MIN(held, LB_HOLDS); place-- > 0;)
        if (lb_load(&activity->uses[place].lock, RELAXED) == lock)
            return place;
    return LB_HOLDS;
}

struct lb_use *lb_next_use(void)
{
    struct lb_activity *activity = lb_self.activity;
    for (uint32_t place; (place = place_of(activity, 0)) < LB_HOLDS;)
        move_past_holds(activity, place);
    if (activity->held >= LB_HOLDS) {
        move_past_holds(activity, 0);
        lb_self.forgotten++;
    }
    return &activity->uses[LB_MIN(activity->held, LB_HOLDS)];
}

/* Otherwise the thread that took the lock would be blamed for all later waits. */
static void end_hold_of_another(uintptr_t lock)
{
    const uint32_t threads = lb_load(&lb_ledger->threads_used, RELAXED);
    for (uint32_t number = 0; number < LB_MIN(threads, LB_LISTED_THREADS); number++) {
        struct lb_thread *thread = &lb_ledger->threads[number];
        const uint32_t place =
            thread->process == lb_self.process ? place_of(&thread->activity, lock) : LB_HOLDS;
        uintptr_t expected = lock;
        if (place < LB_HOLDS && lb_cas(&thread->activity.uses[place].lock, &expected, 0, RELAXED))
            return;
    }
}

bool lb_end_hold(uintptr_t lock)
{
    const uint32_t place = place_of(lb_self.activity, lock);
    if (place < LB_HOLDS)
        move_past_holds(lb_self.activity, place);
    else if (lb_self.forgotten > 0)
        lb_self.forgotten--;
    else
        end_hold_of_another(lock);
    return place < LB_HOLDS;
}
