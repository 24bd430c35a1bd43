/*
 * The adaptive lock inside the program's own pthread_rwlock_t. A free or write-held lock has no
 * state elsewhere, so it can be moved, freed and forked as glibc's can.
 *
 *   glibc's field   Holds                          Set by
 *   __readers       LB_HOLDS_ADAPTIVE              any thread, at the lock's first use
 *   __writers       the writer's number, or 0      that writer, once it is in and before it leaves
 *   the last bytes  struct lb_adaptive             see adaptive/state.h
 */
#ifndef LB_PRELOAD_EXEC_EMBEDDED_H
#define LB_PRELOAD_EXEC_EMBEDDED_H

#include "adaptive/wait.h"
#include "preload/common/marks.h"
#include "preload/exec/request.h"

enum { LB_EMBEDDED_OFFSET = sizeof(pthread_rwlock_t) - sizeof(struct lb_adaptive) };

/* The calling thread's number, or 0 until it first writes. It is the same in a forked child. */
extern LB_PER_THREAD(uint32_t, lb_writer_number);

/* Does what a first attempt has left to do. Returns what the POSIX call does. */
int lb_finish_embedded(pthread_rwlock_t *lock, enum lb_entry_result attempt,
                       const struct lb_request *request);
/* The same for a blocking call. */
int lb_wait_for_embedded(pthread_rwlock_t *lock, enum lb_entry_result attempt, enum lb_side side);

/* The adaptive lock in a marked rwlock. */
LB_INLINE struct lb_adaptive *lb_embedded_in(pthread_rwlock_t *lock)
{
    return (struct lb_adaptive *)((char *)lock + LB_EMBEDDED_OFFSET);
}

/* pthread_rwlock_rdlock or _wrlock. */
LB_INLINE int lb_lock_embedded(pthread_rwlock_t *lock, enum lb_side side)
{
    const enum lb_entry_result attempt = attempt_side(lb_embedded_in(lock), side, LB_POSIX);
    if (LB_UNLIKELY(attempt != LB_ENTERED || (side == LB_WRITE && !LB_MINE(lb_writer_number))))
        return lb_wait_for_embedded(lock, attempt, side);
    if (side == LB_WRITE)
        lb_store(&lock->__data.__writers, LB_MINE(lb_writer_number), RELAXED);
    return 0;
}

/* pthread_rwlock_unlock. Returns EPERM if another thread writes, or nobody holds the lock. */
LB_INLINE int lb_unlock_embedded(pthread_rwlock_t *lock)
{
    const uint32_t writer = lb_load(&lock->__data.__writers, RELAXED);
    if (!writer)
        return release_read(lb_embedded_in(lock), LB_POSIX) ? 0 : EPERM;
    if (LB_UNLIKELY(writer != LB_MINE(lb_writer_number)))
        return EPERM;
    lb_store(&lock->__data.__writers, 0U, RELAXED);
    release_write(lb_embedded_in(lock));
    return 0;
}

#endif
