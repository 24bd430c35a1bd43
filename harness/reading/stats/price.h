/* A lock's price: what is paid for its speed. */
#ifndef LB_STATS_PRICE_H
#define LB_STATS_PRICE_H

#include "reading/stats/summary.h"

/* The drawbacks that a lock showed in these scenarios of the summary, in a few words each. */
lb_strings lb_price_of(const struct lb_summary *summary, lb_scenarios scenarios, const char *lock);

/* Where a lock was furthest behind. Locks that starve a side, or may not win, set no standard. */
struct lb_worst_case {
    const struct lb_scenario_summary *scenario; /* NULL if it was never behind */
    const char *best;                           /* the fastest lock there */
    double of_best;
};

/* A lock's worst case among some scenarios. */
struct lb_worst_case lb_worst_case_of(lb_scenarios scenarios, const char *lock);

/* Fills in the summary's grave drawbacks: those that a user must hear of, whatever the load. */
void lb_find_grave_drawbacks(struct lb_summary *summary);
/* Those of a lock that bear on these scenarios. What loops show says nothing of a race. */
lb_drawbacks lb_grave_drawbacks_of(const struct lb_summary *summary, lb_scenarios scenarios,
                                   const char *lock);

#endif
