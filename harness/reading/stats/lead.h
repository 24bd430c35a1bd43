/*
 * One lock's lead over another: the logarithm of their ratio, paired by round and averaged without
 * the extremes (Tukey and McLaughlin's trimmed t). Over several scenarios it is the mean of their
 * leads.
 *
 * A rival that loses by wildly varying amounts gives the lead a large error. How often it loses
 * still tells, so that is counted too (the sign test).
 */
#ifndef LB_STATS_LEAD_H
#define LB_STATS_LEAD_H

#include "reading/stats/summary.h"

struct lb_lead {
    double value;   /* NAN if some scenario has no round with both locks */
    double error;   /* its standard error */
    size_t freedom; /* the degrees of freedom of that */
    size_t rounds;  /* that both locks have, in the scenario where those are fewest */
    /* The chances, by luck, of being ahead in so many rounds, and of being behind in so many. */
    double ahead_by_luck, behind_by_luck;
};

/*
 * The lead of `lock` over `rival`, which must both have a result in each scenario. Rounds with a
 * spoilt trial are left out of a scenario if `fewest_rounds` remain.
 */
struct lb_lead lb_lead_over(lb_scenarios scenarios, const char *lock, const char *rival,
                            size_t fewest_rounds);

/* The rival's lead over the lock. */
struct lb_lead lb_reverse_lead(struct lb_lead lead);

/* The chance of so large or so steady a lead, if the lock is no faster. It needs two rounds. */
double lb_lead_by_luck(struct lb_lead lead);
/* A lead that the true one exceeds only with the chance `error_rate`. It needs two rounds. */
double lb_lead_at_most(struct lb_lead lead, double error_rate);
/* The lead as a ratio, with a 95% interval from 6 rounds up. */
struct lb_estimate lb_lead_as_ratio(struct lb_lead lead);

#endif
