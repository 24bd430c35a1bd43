/* Tries every history within ever wider bounds, until it finds a fault or its budget is spent. */
#ifndef LB_SEARCH_EXPLORE_H
#define LB_SEARCH_EXPLORE_H

/* Searches from the present state, as lb_setup asks, and keeps its report up to date. */
void lb_explore(void);

#endif
