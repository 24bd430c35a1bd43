/* The answer: one drop-in lock to use for each load, and how sure that is. */
#ifndef LB_STATS_ADVICE_H
#define LB_STATS_ADVICE_H

#include "reading/stats/lineup.h"
#include "reading/stats/loads.h"
#include "reading/stats/restructuring.h"

/* In words. A part that there is nothing to say of is "". */
struct lb_advice {
    struct lb_load_class load;
    struct lb_lineup lineup;
    const char *choice;    /* the lock to use; NULL if none has a result */
    bool is_kept;          /* it is the lock that the user has */
    bool is_clear;         /* it is the winner, and has no price */
    const char *why_kept;  /* if so, with the largest gain that the data allow another lock */
    const char *certainty; /* its verdict, and the most that it may be behind the best */
    const char *baseline;
    const char *gain;         /* over the baseline, with its interval */
    const char *price;        /* its drawbacks in this load, and its grave ones anywhere */
    const char *alternatives; /* other locks that are, or may be, as good */
    const char *other_prices; /* the drawbacks here of the baseline and of other loads' choices */
    const char *command;      /* that runs a program on the choice */
    struct lb_restructuring restructuring;
};

typedef LB_LIST(struct lb_advice) lb_advice_list;

/* One piece of advice for each load. What should make a reader doubt it goes to the warnings. */
lb_advice_list lb_advise(struct lb_summary *summary);

/* The advice for one load, from a line-up. It lacks `other_prices` and `restructuring`. */
struct lb_advice lb_advise_on(const struct lb_summary *summary, struct lb_load_class load,
                              struct lb_lineup lineup);

/* "urcu is 1.52x (1.40x to 1.66x) as fast here, at this price: ...", or "" if nothing is. */
const char *lb_restructuring_text(const struct lb_advice *advice);
/* "1.52x (1.40x to 1.66x)", or less where the interval or the ratio is unknown. */
const char *lb_ratio_with_interval(struct lb_estimate ratio);
/* "2.1%", rounded up since it is a bound; or "-" for NAN. */
const char *lb_behind_text(double behind_pct);

#endif
