/* Lending records to the program's locks, and taking them back. */
#ifndef LB_PRELOAD_EXEC_RECORDS_H
#define LB_PRELOAD_EXEC_RECORDS_H

#include "preload/exec/state.h"

/* Locks the records' mutex. A stand-in's init, destroy or detach may come back for it. */
void lb_lock_records(void);
/* The reverse. */
void lb_unlock_records(void);

/* Calls the stand-in under the records' mutex. It may use rwlocks, if only through malloc. */
#define LB_CALL_BACK(call)                                                                         \
    do {                                                                                           \
        LB_MINE(lb_my).callbacks++;                                                                \
        call;                                                                                      \
        LB_MINE(lb_my).callbacks--;                                                                \
    } while (0)

/*
 * Zeroed bytes on cache lines of their own, for good. It avoids malloc, which may itself take an
 * rwlock, and stops the program if there is no memory.
 */
void *lb_take_storage(size_t size);

/* Under the records' mutex: lends a record to the lock. Returns its number, or 0 if it cannot. */
uint32_t lb_lend(uintptr_t address, enum lb_target target);
/*
 * Sees to it that the rwlock has a record if one is wanted, or else stays glibc's. A sweep may end
 * the loan at once, so the caller looks again.
 */
void lb_lend_record(pthread_rwlock_t *lock, bool is_wanted);
/* Makes the words of an rwlock that has a record read to glibc as a free lock. */
void lb_unmark(pthread_rwlock_t *lock);
/* Counts a use of a young record, and opens its fast path after enough of them. */
void lb_count_use(pthread_rwlock_t *lock);
/* Sends all later calls on a record down the slow path, and makes all earlier holds visible. */
void lb_close_fast_path(struct lb_record *record);

/* The same for every record, present and future. */
void lb_close_all_fast_paths(void);

/* Finds or attaches the calling thread's context for a hold. Returns 0 or an errno value. */
int lb_take_context(struct lb_hold *hold);

/* Call first in a forked child, where a thread that had the records' mutex may be missing. */
void lb_mend_records(void);
/* Gives a record a new, free stand-in. The old one is left as it is. Returns false on failure. */
bool lb_replace_stand_in(struct lb_record *record);

/* Ends a loan in a forked child. The stand-in is left as it is, and never used again. */
void lb_abandon_record(struct lb_record *record);

/* Where an rwlock keeps its record's stamp. glibc uses the word only if it prefers writers. */
static inline uint32_t *lb_stamp_of(pthread_rwlock_t *lock)
{
    return &lock->__data.__writers;
}

#endif
