/* Whether we may watch a process, and what to do if not. */
#ifndef LB_OUTSIDE_ACCESS_H
#define LB_OUTSIDE_ACCESS_H

#include <sys/types.h>

/* Why the kernel hides a process's threads from us, and the remedy. The text is constant. */
const char *lb_why_hidden(pid_t process);
/* Ends lockbench, with the cause and the remedy, unless the process can be watched. */
void lb_require_watchable(pid_t process);

#endif
