/* A lock's price: what is paid for its speed. */
#ifndef LB_STATS_PRICE_H
#define LB_STATS_PRICE_H

#include "reading/stats/summary.h"

/* The drawbacks that a lock showed in these scenarios of the summary, in a few words each. */
lb_strings lb_price_of(const struct lb_summary *summary, lb_scenarios scenarios, const char *lock);

#endif
