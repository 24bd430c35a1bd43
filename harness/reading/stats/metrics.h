/* The figures that a result has, and how each is shown. Their table is metrics.def. */
#ifndef LB_STATS_METRICS_H
#define LB_STATS_METRICS_H

#include "format/row.h"

enum lb_metric {
#define LB_METRIC(id, ...) id,
#include "reading/stats/metrics.def"
#undef LB_METRIC
    LB_METRICS
};

enum lb_unit { LB_PLAIN, LB_PER_SECOND, LB_PER_CPU, LB_NANOSECONDS, LB_INDEX, LB_BYTES };

/* The scenarios that have a metric. */
enum lb_scope { LB_ANYWHERE, LB_IN_LOOPS, LB_IN_RACES };

/* Kinds of figure, in the order of the page. It opens with those before LB_THROUGHPUT. */
enum lb_section {
    LB_PROGRAMS,
    LB_OVERVIEW,
    LB_CLASSICS,
    LB_LOCK_FREE,
    LB_THROUGHPUT,
    LB_WINNERS,
    LB_STARVATION,
    LB_STALLED,
    LB_LATENCY,
    LB_COST,
    LB_SIDE_BY_SIDE,
    LB_MICRO,
    LB_SECTIONS
};

/* A kind of figure. Metrics have none of that kind if `name` is NULL. */
struct lb_metric_figure {
    const char *name; /* the stem of its files' names */
    const char *heading;
    const char *quantity; /* the title of its axis, without the unit */
};

/* LB_RATE has no `column` or `of`: it has an interval and decides the verdict, so it is apart. */
struct lb_metric_spec {
    const char *column;                                  /* in summary.csv */
    double (*of)(const struct lb_measurement *measured); /* one trial's value, or NAN */
    enum lb_side side;                                   /* without `of`: which wait it is */
    enum lb_wait wait;
    bool is_maximum; /* a result has the largest of its trials' values, and not their median */
    enum lb_unit unit;
    enum lb_scope scope;

    const char *title;              /* of its column in the page's table, if it has one */
    enum lb_section section;        /* where its figures go */
    struct lb_metric_figure curves; /* a line for each lock, across scenarios */
    struct lb_metric_figure bars;   /* a bar for each lock, in one scenario */
    const char
        *series; /* its name in the legend, if later rows give the same bars.name to join it */
};

extern const struct lb_metric_spec lb_metrics[LB_METRICS];

/* Whether a metric means anything in a scenario. */
bool lb_metric_applies(enum lb_metric metric, const struct lb_scenario_key *key);
/* A metric's value in one trial, or NAN. */
double lb_trial_metric(const struct lb_measurement *measured, enum lb_metric metric);
/* A value as people read it, or "-" for NAN. */
const char *lb_metric_text(enum lb_metric metric, double value);

#endif
