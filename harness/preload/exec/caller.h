/* Keeping a stand-in from changing its caller's errno, or acting on its cancellation. */
#ifndef LB_PRELOAD_EXEC_CALLER_H
#define LB_PRELOAD_EXEC_CALLER_H

#include "preload/exec/state.h"

/* Call after a hold has left LB_ASKS_READ or LB_ASKS_WRITE, other than on the open fast path. */
static inline void lb_take_owed_cancel(void)
{
    struct lb_thread *me = LB_MINE(lb_my).thread;
    lb_light_fence(); /* Pairs with the heavy fence in pthread_cancel. */
    if (me && lb_load(&me->is_owed_cancel, RELAXED) && lb_swap(&me->is_owed_cancel, false, RELAXED))
        LB_MUST(lb_glibc.cancel(pthread_self()));
}

/* What a stand-in must not change or act on. */
struct lb_caller {
    int error, cancel_state;
};

/* Keeps errno, and disables cancellation. */
static inline struct lb_caller lb_save_caller(void)
{
    struct lb_caller caller = {.error = errno};
    LB_MUST(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &caller.cancel_state));
    return caller;
}

/* The reverse. It returns `result`. */
static inline int lb_restore_caller(struct lb_caller caller, int result)
{
    lb_take_owed_cancel();
    LB_MUST(pthread_setcancelstate(caller.cancel_state, &caller.cancel_state));
    errno = caller.error;
    return result;
}

#endif
