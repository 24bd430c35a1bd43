/* The environment that a user's program gets. */
#ifndef LB_PROGRAM_ENVIRONMENT_H
#define LB_PROGRAM_ENVIRONMENT_H

#include "base/text.h"

#define LB_SWAPPING_LIBRARY "liblockbench-exec.so"
#define LB_PROFILING_LIBRARY "liblockbench-profile.so"

/* A list of NAME=VALUE: this process's own environment, to begin with. */
lb_strings lb_own_environment(void);
/* The same, without any library or variable of ours that we have inherited. */
lb_strings lb_plain_environment(void);
/* Sets a variable, or removes it for NULL. */
void lb_set_variable(lb_strings *environment, const char *name, const char *value);
/* The path of the library "exec" or "profile". Ends lockbench if it is missing. */
const char *lb_preload_path(const char *name);
/* Adds that library after any that are preloaded already. */
void lb_add_preload(lb_strings *environment, const char *name);

#endif
