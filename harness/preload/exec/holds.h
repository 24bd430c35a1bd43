/* The threads, and their holds. */
#ifndef LB_PRELOAD_EXEC_HOLDS_H
#define LB_PRELOAD_EXEC_HOLDS_H

#include "preload/exec/state.h"

#define LB_EACH_THREAD(thread)                                                                     \
    for (struct lb_thread * (thread) = lb_load(&lb_threads, ACQUIRE); (thread);                    \
         (thread) = (thread)->next)

/* Every hold of a thread, free or not. */
#define LB_EACH_HOLD(hold, thread)                                                                 \
    for (size_t chain = 0; chain < LB_HOLD_CHAINS; chain++)                                        \
        for (struct lb_hold * (hold) = &(thread)->chains[chain]; (hold);                           \
             (hold) = lb_load(&(hold)->next, ACQUIRE))

/* Sets lb_me. Returns false if there is no memory for it. */
bool lb_register_thread(void);

/* A thread's hold on a record, or NULL. Any thread may ask. */
struct lb_hold *lb_find_hold(struct lb_thread *thread, uint32_t number);
/* Gives the caller a hold that visits the record. Returns NULL if there is no memory for it. */
struct lb_hold *lb_take_hold(uint32_t number);
/* Frees one of a thread's holds. */
void lb_drop_hold(struct lb_thread *thread, struct lb_hold *hold);

/* Whether the caller was called by a stand-in, and not by the program. */
bool lb_is_inside_stand_in(void);
/* Whether another thread holds or asks for the record in a way that would make this side wait. */
bool lb_is_contested(const struct lb_hold *hold, enum lb_side side);

#endif
