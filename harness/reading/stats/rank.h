/* Who won, if anyone. */
#ifndef LB_STATS_RANK_H
#define LB_STATS_RANK_H

#include "reading/stats/summary.h"

/*
 * Sorts the results and sets their ratios and verdicts. The drop-in lock with the highest median is
 * held against each rival by a sign test over the rounds, with Holm's correction for the number of
 * rivals. It wins only if it is separated from every one.
 */
void lb_rank(struct lb_scenario_summary *scenario, const char *baseline);

/* The fastest ranked result, or NULL. */
const struct lb_result *lb_leader(const struct lb_scenario_summary *scenario);
/* The locks that nothing is known to beat, fastest first. */
lb_strings lb_front_runners(const struct lb_scenario_summary *scenario);
/* "winner: a", "tie: a, b", or why there is no verdict. */
const char *lb_outcome_text(const struct lb_scenario_summary *scenario);

#endif
