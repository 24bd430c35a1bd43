/* The threads' holds. */
#ifndef LB_PRELOAD_EXEC_HOLDS_H
#define LB_PRELOAD_EXEC_HOLDS_H

#include "preload/exec/state.h"

/* A thread's hold on a record, or NULL. Any thread may ask. */
struct lb_hold *lb_find_hold(struct lb_thread *thread, uint32_t number);
/* The caller's hold on a record, or NULL. */
struct lb_hold *lb_my_hold(uint32_t number);
/* Any thread's hold on a record that has this status, or NULL. */
struct lb_hold *lb_some_hold(uint32_t number, enum lb_hold_status status);
/* Gives the caller a hold that visits the record. */
struct lb_hold *lb_take_hold(uint32_t number);
/* Frees one of a thread's holds. */
void lb_drop_hold(struct lb_thread *thread, struct lb_hold *hold);
/* Releases the stand-in, and frees the caller's hold. */
void lb_release_hold(struct lb_hold *hold, enum lb_side side);
/* Frees a hold of the caller's that has moved to glibc. */
void lb_drop_moved_hold(struct lb_hold *hold);

/* Whether the caller was called by a stand-in, and not by the program. */
bool lb_is_inside_stand_in(void);
/* Whether another thread holds or asks for the record in a way that would make this side wait. */
bool lb_is_contested(const struct lb_hold *hold, enum lb_side side);

#endif
