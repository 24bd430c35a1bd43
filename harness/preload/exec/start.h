/* Choosing the stand-ins, from the environment. */
#ifndef LB_PRELOAD_EXEC_START_H
#define LB_PRELOAD_EXEC_START_H

#include <stdbool.h>

/*
 * Starts the library, unless that is done. Ends the process if the lock cannot be had. Returns
 * false only where lb_find_glibc does.
 */
bool lb_start(void);
/* Whether that is done. */
bool lb_has_started(void);
/* Whether either lock that was chosen lives in records. */
bool lb_needs_records(void);
/* Whether the rwlocks' lock is the one that lives inside them. */
bool lb_is_adaptive(void);
/* Call when the first rwlock is to get that lock. */
void lb_begin_embedding(void);

/* Set by that call. Later rwlocks then need no slow path. */
extern __attribute__((visibility("hidden"))) bool lb_is_embedding;

#endif
