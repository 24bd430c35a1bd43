/*
 * The search has two CPUs on every machine. So a lock that asks how many there are, to size a table
 * or to decide whether to spin, must not hear of fewer. Since the program defines the functions
 * that answer, plug-ins call ours in place of the C library's.
 */
#ifndef LB_SEARCH_CPU_COUNT_H
#define LB_SEARCH_CPU_COUNT_H

enum { LB_SEARCH_CPUS = 2 };

/* From now on they tell of at least the search's CPUs. Call it before any plug-in is loaded. */
void lb_show_search_cpus(void);

#endif
