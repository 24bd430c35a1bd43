/* Which of a program's processes a preloaded library has not reached, and why. */
#ifndef LB_PROGRAM_REACH_H
#define LB_PROGRAM_REACH_H

#include "measuring/process/tree.h"

/* The likely cause, for a process whose memory map lacks the library. */
const char *lb_why_unreached(pid_t process);
/* "'name' (cause)" if a process without the library has used most of the tree's CPU; or NULL. */
const char *lb_busy_unreached(const struct lb_tree *tree, const char *library);

#endif
