/* A result: all trials of one lock in one scenario, boiled down. */
#ifndef LB_STATS_RESULT_H
#define LB_STATS_RESULT_H

#include "reading/stats/estimate.h"
#include "reading/stats/metrics.h"

enum lb_verdict {
    LB_UNRANKED,
    LB_WINNER,    /* it is faster than every rival */
    LB_TIED,      /* it is within the margin of the best */
    LB_SLOWER,    /* some rival is faster, and it is not shown to be within the margin */
    LB_UNDECIDED, /* none of these is shown */
    LB_TOO_FEW_ROUNDS
};
extern const char *const lb_verdict_names[];

/* How a lock came out of a contest. */
struct lb_standing {
    enum lb_verdict verdict;
    bool is_contender; /* no rival is shown to be faster */
    double behind_pct; /* the most that it may be behind the best, at 95%; or NAN */
};

/* One failed trial fails the result, whose figures are then all NAN. */
struct lb_result {
    const char *lock, *note;
    const char *plugin_flags; /* that `exec` needs for it, each followed by a space */
    enum lb_kind kind;
    enum lb_status status;
    struct lb_standing standing;
    bool disqualified; /* it may not win, having broken exclusion in some scenario */
    bool starved[LB_SIDES];
    double *rates;            /* for each of the scenario's rounds, or NAN */
    double *clean_rates;      /* the same, but NAN too where the trial is known to be spoilt */
    struct lb_estimate rate;  /* the median of `rates` */
    struct lb_estimate ratio; /* to the baseline, paired by round */
    double of_best;           /* its typical ratio to the leader, paired by round where it can be */
    double metric[LB_METRICS];
};

/* A trial, and which of its scenario's rounds it belongs to. */
struct lb_placed_row {
    const struct lb_row *row;
    size_t run; /* tells apart the runs of rows that name none, and is otherwise 0 */
    size_t round;
};

/* Makes a result from one or more trials. Ranking adds the standing and the ratios. */
struct lb_result lb_make_result(const struct lb_placed_row trials[], size_t count, size_t rounds);

/* A metric's value, with its interval if it has one. */
struct lb_estimate lb_result_estimate(const struct lb_result *result, enum lb_metric metric);
/* Whether it competes for the verdicts: a drop-in lock with figures, and not disqualified. */
bool lb_may_win(const struct lb_result *result);
/* Whether either side was starved. */
bool lb_starves(const struct lb_result *result);
/* Whether a paced writer fell well behind its schedule. */
bool lb_falls_behind(const struct lb_result *result);

#endif
