/* The list of locks that the thread holds, where that is more than a push or a pop. */
#ifndef LB_PRELOAD_PROFILE_HOLDS_H
#define LB_PRELOAD_PROFILE_HOLDS_H

#include "preload/profile/self.h"

/* The place for the thread's next use, after its holds. It makes room if there is none. */
struct lb_use *lb_next_use(void);
/*
 * Takes a lock off the list, and leaves its use just after the holds. Returns false if it was not
 * there; the hold is then another thread's, and is taken off that one's list.
 */
bool lb_end_hold(uintptr_t lock);

#endif
