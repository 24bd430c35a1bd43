/* The order and the verdicts of one scenario's results. */
#ifndef LB_STATS_RANK_H
#define LB_STATS_RANK_H

#include "reading/stats/summary.h"

/* Sets the results' standings and ratios, and sorts them. */
void lb_rank(struct lb_scenario_summary *scenario, const char *baseline, double margin_pct);

/* The contender that seems fastest, or NULL if no result may win. */
const struct lb_result *lb_leader(const struct lb_scenario_summary *scenario);
/* The locks that got this verdict, fastest first. */
lb_strings lb_locks_judged(const struct lb_scenario_summary *scenario, enum lb_verdict verdict);
/* "winner: a", "tie: a, b; undecided: c", or why there is no verdict. */
const char *lb_outcome_text(const struct lb_scenario_summary *scenario);

#endif
