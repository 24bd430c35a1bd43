/* Threads that wait for each other in a circle, or for a holder that has ended. */
#ifndef LB_OUTSIDE_CIRCLES_H
#define LB_OUTSIDE_CIRCLES_H

#include "measuring/outside/threads.h"

struct lb_circle_member {
    pid_t process, id;
    char name[16];
    uint32_t stack;
    enum lb_shape shape;
};

/* Each member waits for the next, and the last for the first. */
struct lb_circle {
    LB_LIST(struct lb_circle_member) members;
    bool is_abandoned; /* Its one member waits for a thread that is gone. */
    bool is_current;   /* It was there at the last search. */
    uint32_t misses;
};

typedef LB_LIST(struct lb_circle) lb_circles;

/*
 * Adds the circles that are there now, and drops those whose threads have gone on. One whose
 * threads were killed stays.
 */
void lb_search_circles(lb_circles *circles, lb_watched_processes processes, bool is_last);

#endif
