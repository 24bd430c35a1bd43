/* The answer for one who does not know the load: one lock for all loops, and the exceptions. */
#ifndef LB_STATS_OVERVIEW_H
#define LB_STATS_OVERVIEW_H

#include "reading/stats/advice.h"

/* A load whose own choice is clearly faster than the lock for all. */
struct lb_exception {
    const struct lb_advice *advice;
    struct lb_estimate gain;
};

struct lb_overview {
    size_t loads;                            /* of loops; races have no part in it */
    struct lb_advice advice;                 /* Its choice is NULL if there is none. */
    const char *worst_case;                  /* in words */
    LB_LIST(struct lb_exception) exceptions; /* the largest gain first */
};

/* `advice` is that of each load. */
struct lb_overview lb_overview_of(const struct lb_summary *summary, lb_advice_list advice);

#endif
