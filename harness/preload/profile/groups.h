/* Which group a lock is in, and which groups are one family. */
#ifndef LB_PRELOAD_PROFILE_GROUPS_H
#define LB_PRELOAD_PROFILE_GROUPS_H

#include "preload/profile/inside.h"

/* A word for a lock that has none to spare, found by its address; or NULL if there is no room. */
lb_group_word *lb_word_by_address(uintptr_t lock);

/* The group that a lock's word names, or 0 if the lock is new. */
uint32_t lb_group_in(const struct lb_ledger *ledger, const lb_group_word *word,
                     enum lb_primitive primitive);
/* Puts a new lock in the group of the stack that uses it, which may be NULL. Returns that group. */
uint32_t lb_join_group(struct lb_ledger *ledger, lb_group_word *word, enum lb_primitive primitive,
                       struct lb_stack *stack);
/* Notes that a stack has used a lock of a group. All groups that it uses become one family. */
void lb_note_use(struct lb_ledger *ledger, uint32_t group, struct lb_stack *stack, uint64_t weight);

#endif
