/* The answer: the best drop-in lock for each load, and its price. */
#ifndef LB_STATS_ADVICE_H
#define LB_STATS_ADVICE_H

#include "reading/stats/summary.h"

struct lb_advice {
    const char *setting; /* host, label, workload and busy work */
    const char *load;    /* "Read-mostly" */
    size_t scenarios;
    const char *choice;    /* a lock, or a tie */
    const char *gain;      /* over the baseline, with its interval */
    const char *certainty; /* how far the data separate it from its rivals */
    const char *price;
};

typedef LB_LIST(struct lb_advice) lb_advice_list;

/* One piece of advice for each load of each setting that has scenarios. */
lb_advice_list lb_advise(const struct lb_summary *summary);

/* "1.52x (1.40x to 1.66x)", or less where the interval or the ratio is unknown. */
const char *lb_ratio_with_interval(struct lb_estimate ratio);

#endif
