/*
 * The common path, which only counts and notes the hold. It is taken by a call that is not sampled,
 * on a known lock that is free, when no tick has come since the thread's last call.
 */
#ifndef LB_PRELOAD_PROFILE_COMMON_PATH_H
#define LB_PRELOAD_PROFILE_COMMON_PATH_H

#include "preload/profile/careful.h"
#include "preload/profile/ticks.h"

/* Passes a copy, so that the common path can keep the call in registers. */
#define LB_LEAVE_FOR(function, call)                                                               \
    function(&(struct lb_call){.primitive = (call).primitive,                                      \
                               .lock = (call).lock,                                                \
                               .side = (call).side,                                                \
                               .way = (call).way,                                                  \
                               .origin = (call).origin})

/* Makes a call that has no deadline. */
LB_INLINE int lb_acquire(struct lb_call call)
{
    struct lb_activity *activity = lb_self.activity;
    if (LB_UNLIKELY(lb_has_ticked() || lb_self.countdown == 0 || *lb_suspect(call.origin)))
        return LB_LEAVE_FOR(lb_acquire_carefully, call);
    lb_fetch_for_writing((const char *)call.lock);
    const lb_group_word *word = lb_word_of(&call);
    /* Group 0, where new locks lead, is always due. */
    const uint32_t group = word ? lb_load(word, RELAXED) % LB_GROUPS : call.primitive;
    struct lb_cell *cell = &lb_self.cells[group];
    const uint32_t held = activity->held;
    if (LB_UNLIKELY(held >= LB_HOLDS ||
                    (uint32_t)cell->counts.acquisitions[call.side] == cell->due[call.side]))
        return LB_LEAVE_FOR(lb_acquire_carefully, call);
    lb_self.countdown -= lb_self.countdown > 0; /* A signal handler may have used it up. */
    activity->uses[held] = lb_use_of(&call, group);
    if (LB_UNLIKELY(call.way == LB_BLOCKING && lb_is_taken(&call)))
        return LB_LEAVE_FOR(lb_wait_for_lock, call);
    activity->phase = LB_ACQUIRING;
    const int result = lb_pass_on(&call);
    if (LB_UNLIKELY(result != 0 || lb_has_ticked()))
        return lb_end_acquiring(result);
    activity->phase = LB_HOLDING;
    activity->held = held + 1;
    cell->counts.acquisitions[call.side]++;
    return 0;
}

/* Releases a lock. The common path serves the thread's latest hold. */
LB_INLINE int lb_release(enum lb_primitive primitive, uintptr_t lock)
{
    struct lb_activity *activity = lb_self.activity;
    if (LB_LIKELY(!lb_has_ticked() && !lb_self.holds_watched)) {
        const uint32_t latest = activity->held - 1;
        if (LB_LIKELY(latest < LB_HOLDS && activity->uses[latest].lock == lock)) {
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
