/*
 * A stand-in may call malloc while it is asked for a mutex. If malloc itself was the one that
 * asked, it would be entered twice. So the allocator's mutexes stay glibc's, where we can tell
 * them.
 */
#ifndef LB_PRELOAD_EXEC_ALLOCATOR_H
#define LB_PRELOAD_EXEC_ALLOCATOR_H

#include <stdbool.h>
#include <stdint.h>

/* Call at start-up. It also runs the allocator, so that the mutexes on its usual paths are met. */
void lb_find_allocator(void);
/* Whether code belongs to an allocator that is a library of its own. */
bool lb_is_in_allocator(uintptr_t code);

#endif
