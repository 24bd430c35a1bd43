/* Lending records to rwlocks, and taking them back. */
#ifndef LB_PRELOAD_EXEC_RECORDS_H
#define LB_PRELOAD_EXEC_RECORDS_H

#include "preload/exec/state.h"

/*
 * Sees to it that the rwlock has a record, or is marked as staying glibc's. A sweep may end the
 * loan at once, so the caller looks again.
 */
void lb_lend_record(pthread_rwlock_t *lock);

/* Finds or attaches the calling thread's seat for a hold. Returns 0 or an errno value. */
int lb_take_seat(struct lb_hold *hold);

/* Sends all later calls on a record down the careful path, and makes all earlier holds visible. */
void lb_guard(struct lb_record *record);

/* Call first in a forked child, where a thread that was lending or sweeping may be missing. */
void lb_mend_records(void);
/* Gives a record a new, free stand-in. The old one is left as it is. Returns false on failure. */
bool lb_replace_stand_in(struct lb_record *record);

#endif
