/* When a side counts as starved. docs/method.md gives the rule in words. */
#ifndef LB_STATS_STARVATION_H
#define LB_STATS_STARVATION_H

#include "format/row.h"

/* Whether the trial starved that side. Only a trial with both roles can. */
bool lb_trial_starved(const struct lb_row *row, enum lb_side side);

#endif
