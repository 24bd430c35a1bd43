/* Giving a read-held rwlock back to glibc, for a use that its stand-in cannot serve. */
#ifndef LB_PRELOAD_EXEC_FALLBACK_H
#define LB_PRELOAD_EXEC_FALLBACK_H

#include "preload/exec/state.h"

/* Call it under the records' mutex. It does nothing unless the record is read-held. */
void lb_fall_back(uint32_t number);
/* Whether a record has fallen back. If that is under way, it waits for the end. */
bool lb_has_fallen_back(const struct lb_record *record);
/*
 * For a thread that has just got the stand-in: true if it has the rwlock. If a fallback came first,
 * it releases the stand-in and frees the hold, and the thread must ask again.
 */
bool lb_confirm_hold(struct lb_hold *hold);

#endif
