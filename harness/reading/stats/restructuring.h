/* Whether it would pay to rewrite a program for something that is no drop-in lock. */
#ifndef LB_STATS_RESTRUCTURING_H
#define LB_STATS_RESTRUCTURING_H

#include "reading/stats/lineup.h"

struct lb_restructuring {
    const char *lock;        /* NULL if none is shown to be faster by more than the margin */
    struct lb_estimate gain; /* over the drop-in lock that is advised */
    const char *price;       /* in words */
};

/* The fastest such lock in a load. `choice` is the drop-in lock that is advised there. */
struct lb_restructuring lb_restructuring_for(const struct lb_summary *summary,
                                             const struct lb_lineup *lineup, const char *choice);

#endif
