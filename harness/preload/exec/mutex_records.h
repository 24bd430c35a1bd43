/*
 * How `exec` puts a lock that does not fit into a pthread_mutex_t under one.
 *
 * The stand-in lives in a record, as state.h describes, and goes in front of the mutex's own word,
 * as in LiTL (Guiroux, Lachaize and Quéma, 2016). A thread takes the stand-in and then the word,
 * and holds both until it unlocks. So the threads wait as the stand-in makes them, while the word
 * alone keeps them apart and carries the owner and the recursion.
 *
 * That makes it always safe to take the word without the stand-in. This serves whatever the
 * stand-in cannot: a try or timed call that it lacks, a call from within itself or from a signal
 * handler, and glibc's own retake after a cancelled condition wait.
 *
 * Only an unlock by another thread needs more, since threads may be waiting inside the stand-in.
 * It releases the stand-in for the holder, and leaves the mutex to glibc for good. Each waiter then
 * gets the stand-in and the word, sees that, and releases the stand-in at once.
 *
 *   Of the spare word    Set by
 *   the record's key     the loan, under the records' mutex; cleared by another thread's unlock
 *   LB_STAYS_GLIBCS      that unlock; a call from within a stand-in or the allocator; a failed loan
 */
#ifndef LB_PRELOAD_EXEC_MUTEX_RECORDS_H
#define LB_PRELOAD_EXEC_MUTEX_RECORDS_H

#include "preload/exec/state.h"

/* Any way to lock a swappable mutex. `caller` is the code that asks. */
int lb_lock_by_record(pthread_mutex_t *mutex, const struct lb_request *request, uintptr_t caller);
/* pthread_mutex_unlock of one. */
int lb_unlock_by_record(pthread_mutex_t *mutex);

/* Releases the stand-in, and leaves the word to glibc's wait. Returns whether the caller had it. */
bool lb_leave_for_condition(pthread_mutex_t *mutex);
/* Puts a thread for which glibc has retaken the word through the stand-in again. */
void lb_return_from_condition(pthread_mutex_t *mutex);

/* No later call on the mutex will use a stand-in. */
void lb_leave_mutex_to_glibc(pthread_mutex_t *mutex);

#endif
