/*
 * A lock call is no cancellation point, but a stand-in may wait at one. The slow path disables
 * cancellation. That is too dear for the fast path, so a program's first pthread_cancel closes it.
 * If the thread is waiting on the fast path at that moment, it cancels itself once it is in.
 */
#include "preload/exec/caller.h"

#include "preload/exec/records.h"
#include "preload/exec/start.h"

static bool is_asking(struct lb_thread *thread)
{
    LB_EACH_HOLD (hold, thread) {
        const uint32_t status = lb_status_of(hold);
        /*
         * While a mutex's stand-in is released, its hold has the status LB_VISITS. That release may
         * wait too.
         */
        if (status == LB_ASKS_READ || status == LB_ASKS_WRITE ||
            (status == LB_VISITS && lb_target_of(lb_record_of(hold)) == LB_MUTEXES))
            return true;
    }
    return false;
}

LB_EXPORT int pthread_cancel(pthread_t target)
{
    if (!lb_find_glibc())
        return ESRCH;
    if (lb_has_started() && !lb_needs_records())
        return lb_glibc.cancel(target);
    const struct lb_caller caller = lb_save_caller();
    bool is_left_to_target = false;
    lb_close_all_fast_paths();
    LB_EACH_THREAD (thread) {
        if (lb_load(&thread->handle, RELAXED) != target || !is_asking(thread))
            continue;
        lb_store(&thread->is_owed_cancel, true, RELAXED);
        lb_heavy_fence(); /* Pairs with lb_take_owed_cancel. */
        is_left_to_target = is_asking(thread) || !lb_swap(&thread->is_owed_cancel, false, RELAXED);
    }
    (void)lb_restore_caller(caller, 0);
    return is_left_to_target ? 0 : lb_glibc.cancel(target);
}
