/* The answer: one drop-in lock to use for each load, and how sure that is. */
#ifndef LB_STATS_ADVICE_H
#define LB_STATS_ADVICE_H

#include "reading/stats/loads.h"

#define LB_NO_PRICE "none seen"

/* In words. A part that there is nothing to say of is "". */
struct lb_advice {
    struct lb_load load;
    const char *choice;       /* the lock to use; NULL if none has a result */
    const char *certainty;    /* its verdict, and the most that it may be behind the best */
    const char *gain;         /* over the baseline, with its interval */
    const char *price;        /* its drawbacks in this load */
    const char *alternatives; /* other locks that are, or may be, as good */
    const char *other_prices; /* the drawbacks here of the baseline and of other loads' choices */
    const char *command;      /* that runs a program on the choice */
    const char *omitted;      /* the locks and scenarios that were left out */
    /* Three of those as figures, for summing up several loads. The numbers may be NAN. */
    double ratio, behind_pct;
    enum lb_verdict verdict;
};

typedef LB_LIST(struct lb_advice) lb_advice_list;

/* One piece of advice for each load. What should make a reader doubt it goes to the warnings. */
lb_advice_list lb_advise(struct lb_summary *summary);

/* "1.52x (1.40x to 1.66x)", or less where the interval or the ratio is unknown. */
const char *lb_ratio_with_interval(struct lb_estimate ratio);
/* "2.1%", rounded up since it is a bound; or "-" for NAN. */
const char *lb_behind_text(double behind_pct);

#endif
