/* What a futex call, and the memory around its word, say of a wait. */
#ifndef LB_OUTSIDE_FUTEX_H
#define LB_OUTSIDE_FUTEX_H

#include "measuring/process/procfs.h"

struct lb_futex_wait {
    uint64_t address;
    uint32_t value; /* that the word was to have */
    int command;
    bool is_timed, is_private;
};

/* Returns whether the call waits on a futex, and fills in `wait` if so. */
bool lb_decode_futex(const struct lb_system_call *call, struct lb_futex_wait *wait);

/* What a futex looks like. Names decide first, but a stripped program has none. */
enum lb_shape {
    LB_PLAIN_SHAPE,
    LB_LOCK_SHAPE,  /* its value is one that locks use for "held, with waiters" */
    LB_COUNT_SHAPE, /* its value is another small number, but not 0 */
    LB_MUTEX_SHAPE,
    LB_RWLOCK_SHAPE,
    LB_JOIN_SHAPE, /* it is shared, and its value could be a thread's number */
    LB_SHAPES
};

struct lb_futex_state {
    enum lb_shape shape;
    uint64_t lock; /* the address of the whole lock */
    uint32_t word; /* as it is now; 0 for a plain futex */
    pid_t awaited; /* the holder or the joined thread, as its own namespace numbers it; or 0 */
};

/* Reads the memory of a thread's wait. */
struct lb_futex_state lb_inspect_futex(pid_t thread, const struct lb_futex_wait *wait);

#endif
