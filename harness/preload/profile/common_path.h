/*
 * The common path, which only counts and notes the hold. It is taken by a call that is not sampled,
 * on a known lock that is free, when no tick has come since the thread's last call.
 */
#ifndef LB_PRELOAD_PROFILE_COMMON_PATH_H
#define LB_PRELOAD_PROFILE_COMMON_PATH_H

#include "preload/profile/careful.h"
#include "preload/profile/log.h"

/* With the call in registers and not in memory, the common path needs no frame of its own. */
static LB_NOINLINE int leave_common_path(uintptr_t lock, struct lb_origin origin,
                                         enum lb_primitive primitive, enum lb_side side,
                                         enum lb_way way)
{
    return lb_acquire_carefully(&(struct lb_call){
        .primitive = primitive, .lock = lock, .side = side, .way = way, .origin = origin});
}

static LB_NOINLINE int leave_to_wait(uintptr_t lock, enum lb_primitive primitive, enum lb_side side)
{
    return lb_wait_for_lock(&(struct lb_call){.primitive = primitive, .lock = lock, .side = side});
}

/*
 * Makes a call that has no deadline. From the first touch of the lock until its release, every
 * instruction gives another CPU the time to take the cache line away. So nearly all comes before.
 */
LB_INLINE int lb_acquire(struct lb_call call)
{
    struct lb_activity *activity = lb_self.activity;
    if (LB_UNLIKELY(lb_self.countdown == 0 || *lb_suspect(call.origin) ||
                    activity->held >= LB_HOLDS))
        return leave_common_path(call.lock, call.origin, call.primitive, call.side, call.way);
    lb_self.countdown -= lb_self.countdown > 0; /* A signal handler may have used it up. */
    struct lb_use *use = &activity->uses[activity->held % LB_HOLDS];
    use->lock = call.lock;
    use->origin.caller = call.origin.caller;
    use->origin.stack_pointer = call.origin.stack_pointer;
    use->stack = 0;
    use->side = call.side;
    /* The call's time begins here, so that ours is no part of it. */
    if (LB_UNLIKELY(lb_has_ticked()))
        return leave_common_path(call.lock, call.origin, call.primitive, call.side, call.way);
    activity->phase = LB_ACQUIRING;
    lb_fetch_for_writing((const char *)call.lock);
    const lb_group_word *word = lb_word_of(&call);
    /* Group 0, where new locks lead, is always due. */
    const uint32_t group = word ? lb_load(word, RELAXED) % LB_GROUPS : call.primitive;
    struct lb_cell *cell = &lb_self.cells[group];
    use->group = (uint16_t)group;
    if (LB_UNLIKELY((uint32_t)cell->counts.acquisitions[call.side] == cell->due[call.side]))
        return leave_common_path(call.lock, call.origin, call.primitive, call.side, call.way);
    if (LB_UNLIKELY(call.way == LB_BLOCKING && lb_is_taken(&call)))
        return leave_to_wait(call.lock, call.primitive, call.side);
    cell->counts.acquisitions[call.side]++;
    const int result = lb_pass_on(&call);
    if (LB_UNLIKELY(result != 0 || lb_has_ticked()))
        return lb_end_acquiring(result);
    activity->phase = LB_HOLDING;
    activity->held++;
    return 0;
}

/* Releases a lock. The common path serves the thread's latest hold. */
LB_INLINE int lb_release(enum lb_primitive primitive, uintptr_t lock)
{
    struct lb_activity *activity = lb_self.activity;
    if (LB_LIKELY(activity && !lb_self.holds_watched)) {
        const uint32_t latest = activity->held - 1;
        if (LB_LIKELY(latest < LB_HOLDS && activity->uses[latest].lock == lock &&
                      !lb_has_ticked())) {
            activity->held = latest;
            const int result = lb_pass_on_release(primitive, lock);
            if (LB_UNLIKELY(lb_has_ticked()))
                lb_end_releasing();
            return result;
        }
    }
    return lb_release_carefully(primitive, lock, (uintptr_t)__builtin_return_address(0));
}

#endif
