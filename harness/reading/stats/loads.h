/* Loads: the classes of scenarios that get one piece of advice each. */
#ifndef LB_STATS_LOADS_H
#define LB_STATS_LOADS_H

#include "reading/stats/summary.h"

struct lb_load_class {
    const char *context; /* host, label, workload and busy work; the same pointer for the same */
    const char *name;    /* "Read-mostly (90% reads and up)" */
    lb_scenarios scenarios;
};

typedef LB_LIST(struct lb_load_class) lb_load_classes;

/* The loads that the summary has scenarios of, context by context. */
lb_load_classes lb_load_classes_of(const struct lb_summary *summary);
/* Those with a stalled reader. They get no advice, since it stops every drop-in lock alike. */
lb_load_classes lb_stalled_classes_of(const struct lb_summary *summary);

#endif
