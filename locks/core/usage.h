/* The ways in which a lock is used: its two sides, and its kind of reading. */
#ifndef LB_CORE_USAGE_H
#define LB_CORE_USAGE_H

#include <lockbench/lock.h>

enum lb_side { LB_READ, LB_WRITE, LB_SIDES };
enum lb_way { LB_BLOCKING, LB_TRYING, LB_TIMED };

/* Some libraries let a try fail for no reason, but not this many times in a row. */
enum { LB_MOST_REFUSALS = 100 };

/* Only the first kind can replace another lock without a change to the program. */
enum lb_kind {
    LB_DROP_IN,
    LB_OPTIMISTIC,
    LB_COPY_ON_WRITE,
    LB_NOT_A_LOCK,
    LB_LEFT_RIGHT,
    LB_WHOLE_MAP
};

/* Writers for readers, and readers for writers. */
static inline enum lb_side lb_other_side(enum lb_side side)
{
    return side == LB_READ ? LB_WRITE : LB_READ;
}

/* The kind that a descriptor's optional fields and traits show. */
static inline enum lb_kind lb_kind_of(const struct lb_lock_type *type)
{
    if (type->map_look_up)
        return LB_WHOLE_MAP;
    if (type->read_begin)
        return LB_OPTIMISTIC;
    if (type->wait_for_readers && type->traits & LB_TWO_COPIES)
        return LB_LEFT_RIGHT;
    if (type->wait_for_readers || type->retire)
        return LB_COPY_ON_WRITE;
    return type->traits & LB_NO_EXCLUSION ? LB_NOT_A_LOCK : LB_DROP_IN;
}

/* Whether a program has to be written for this kind. */
static inline bool lb_needs_restructuring(enum lb_kind kind)
{
    return kind != LB_DROP_IN && kind != LB_NOT_A_LOCK;
}

/* Whether writers go on while readers are inside, and leave those an older version of the data. */
static inline bool lb_keeps_versions(enum lb_kind kind)
{
    return kind == LB_COPY_ON_WRITE || kind == LB_LEFT_RIGHT;
}

/* lb_attach, with the thread's state in zeroed memory that stays the caller's. */
static inline int lb_attach_in(struct lb_handle *handle, const struct lb_lock *lock, void *thread)
{
    const int error = lock->type->attach ? lock->type->attach(lock->state, thread) : 0;
    if (!error)
        *handle = (struct lb_handle){.type = lock->type, .state = lock->state, .thread = thread};
    return error;
}

#endif
