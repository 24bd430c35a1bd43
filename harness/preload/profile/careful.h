/* The careful path: a call that is sampled, waits, fails, or meets a new lock or a tick. */
#ifndef LB_PRELOAD_PROFILE_CAREFUL_H
#define LB_PRELOAD_PROFILE_CAREFUL_H

#include "preload/profile/call.h"

/* Makes the call in glibc, books it, and returns its result. */
int lb_acquire_carefully(const struct lb_call *call);
/* The same for a call that the common path has made the thread's next use, and found held. */
int lb_wait_for_lock(const struct lb_call *call);
/* Books a call of the common path that failed or met a tick. Returns that result. */
int lb_end_acquiring(int result);
/* Books the hold with which a condition wait ends. */
void lb_note_retake(const struct lb_call *call);
/* The lock's group. A new lock joins one. */
uint32_t lb_group_of(const struct lb_call *call);

/* Releases in glibc, books that, and returns the result. */
int lb_release_carefully(enum lb_primitive primitive, uintptr_t lock, uintptr_t caller);
/* Books the ticks that fell into a release, whose use stands just after the holds. */
void lb_end_releasing(void);

#endif
