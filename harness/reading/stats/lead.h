/*
 * One lock's lead over another: the logarithm of their ratio, paired by round and averaged without
 * the extremes (Tukey and McLaughlin's trimmed t). Over several scenarios it is the mean of their
 * leads.
 */
#ifndef LB_STATS_LEAD_H
#define LB_STATS_LEAD_H

#include "reading/stats/summary.h"

struct lb_lead {
    double value;   /* NAN if some scenario has no round with both locks */
    double error;   /* its standard error */
    size_t freedom; /* the degrees of freedom of that */
    size_t rounds;  /* that both locks have, in the scenario where those are fewest */
};

/*
 * The lead of `lock` over `rival`, which must both have a result in each scenario. Rounds with a
 * spoilt trial are left out of a scenario if `fewest_rounds` remain.
 */
struct lb_lead lb_lead_over(lb_scenarios scenarios, const char *lock, const char *rival,
                            size_t fewest_rounds);

/* The chance of so large a lead by luck, if the lock is no faster. It needs two rounds. */
double lb_lead_by_luck(struct lb_lead lead);
/* The lead that the true one exceeds only with the chance `error_rate`. It needs two rounds. */
double lb_lead_at_most(struct lb_lead lead, double error_rate);
/* The lead as a ratio, with a 95% interval from 6 rounds up. */
struct lb_estimate lb_lead_as_ratio(struct lb_lead lead);

#endif
