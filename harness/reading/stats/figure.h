/*
 * What people are shown of a rate. All statistics work on rates, of which more is better; but a
 * race is read as a time, or as the figure that --metric found.
 */
#ifndef LB_STATS_FIGURE_H
#define LB_STATS_FIGURE_H

#include "reading/stats/estimate.h"
#include "reading/stats/metrics.h"

struct lb_measure {
    const char *column;   /* its heading in a table */
    const char *quantity; /* the title of an axis */
    enum lb_unit unit;
};

/* How a scenario's results are shown. */
struct lb_measure lb_measure_of(const struct lb_scenario_key *key);
/* A rate in that measure. */
struct lb_estimate lb_shown(const struct lb_scenario_key *key, struct lb_estimate rate);
/* A rate as the files have it, in `ops_per_sec`; or the reverse, which is the same. */
struct lb_estimate lb_as_filed(const struct lb_scenario_key *key, struct lb_estimate rate);

/* "44.1M" or "693 ms"; or "-" if there is no rate. */
const char *lb_figure_text(const struct lb_scenario_key *key, struct lb_estimate rate);
/* "41.2M to 47.0M", or "-" if there is no interval. */
const char *lb_interval_text(const struct lb_scenario_key *key, struct lb_estimate rate);

#endif
