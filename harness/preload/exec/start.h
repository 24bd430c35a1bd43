/* Choosing the stand-in, from the environment. */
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
/* Whether the lock that was chosen is the one that lives inside the rwlock. */
bool lb_is_adaptive(void);
/* Call when the first rwlock is to get that lock. */
void lb_begin_embedding(void);

/* Set by that call. Later rwlocks then need no slow path. */
extern __attribute__((visibility("hidden"))) bool lb_is_embedding;

#endif
