/* Choosing the stand-in, from the environment. */
#ifndef LB_PRELOAD_EXEC_START_H
#define LB_PRELOAD_EXEC_START_H

#include <stdbool.h>

/*
 * Starts the library, unless that is done. Ends the process if the lock cannot be had. Returns
 * false only where lb_find_glibc does.
 */
bool lb_start(void);

#endif
