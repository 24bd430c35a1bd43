/* Where the answer is still open, so that more rounds would help. */
#ifndef LB_STATS_OPEN_H
#define LB_STATS_OPEN_H

#include "reading/stats/summary.h"

/* The locks whose further rounds could settle a scenario's verdicts or advice; none if settled. */
lb_strings lb_unsettled_locks(const struct lb_summary *summary,
                              const struct lb_scenario_summary *scenario);

/* Whether each result that has figures is known to within `precision`, a fraction of its median. */
bool lb_is_precise(const struct lb_scenario_summary *scenario, double precision);

#endif
