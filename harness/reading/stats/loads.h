/* Loads: the classes of scenarios that get one piece of advice each. */
#ifndef LB_STATS_LOADS_H
#define LB_STATS_LOADS_H

#include "reading/stats/summary.h"

struct lb_load {
    const char *setting; /* host, label, workload and busy work; the same pointer for the same */
    const char *name;    /* "Read-mostly (90% reads and up)" */
    lb_scenarios scenarios;
};

typedef LB_LIST(struct lb_load) lb_loads;

/* The loads that the summary has scenarios of, setting by setting. */
lb_loads lb_loads_of(const struct lb_summary *summary);
/* Those with a stalled reader, which lb_loads_of leaves out: it stops every drop-in lock alike. */
lb_loads lb_stalled_loads_of(const struct lb_summary *summary);

#endif
