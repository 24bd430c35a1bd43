/* Trials, boiled down to a cell for each lock in each scenario. */
#ifndef LB_STATS_SUMMARY_H
#define LB_STATS_SUMMARY_H

#include "stats/estimate.h"
#include "stats/scenario.h"

enum lb_verdict { LB_UNRANKED, LB_WINNER, LB_TIED, LB_SLOWER, LB_UNDECIDED };
extern const char *const lb_verdict_names[];

/* Medians over the rounds, except the longest waits, which are the longest of all. */
enum lb_metric {
    LB_READ_RATE,
    LB_WRITE_RATE,
    LB_FAIRNESS,
    LB_CPUS_BUSY,
    LB_PER_CPU_SECOND,
    LB_READ_WAITS,
    LB_WRITE_WAITS = LB_READ_WAITS + LB_WAITS, /* both take an enum lb_wait added */
    LB_DELIVERED = LB_WRITE_WAITS + LB_WAITS,
    LB_METRICS
};

/* One failed trial fails the cell, which then has no figures. */
struct lb_cell {
    const char *lock, *note;
    enum lb_kind kind;
    enum lb_status status;
    enum lb_verdict verdict;
    bool disqualified; /* from winning: it broke exclusion in some scenario */
    bool starved[LB_SIDES];
    double *rates; /* for each of the group's rounds, or NAN */
    struct lb_estimate rate, ratio;
    double metric[LB_METRICS];
};

struct lb_group {
    struct lb_scenario scenario;
    LB_LIST(struct lb_cell) cells; /* fastest first */
    size_t rounds;
    size_t rounds_needed;               /* to name a winner, if there were too few; else 0 */
    double cpus;                        /* that the threads had between them */
    double distance_low, distance_high; /* the range of core_to_core_ns, less outliers */
};

struct lb_summary {
    LB_LIST(struct lb_group) groups;
    lb_strings locks;
    const char *baseline;
    uint32_t varying;    /* the dimensions in which scenarios differ */
    lb_strings failures; /* in plain words, as are the warnings */
    lb_strings warnings;
    size_t trials;
};

struct lb_summary lb_summarise(lb_rows rows, const char *baseline);

/* The cell of a lock, or NULL; the second only if it has figures. */
const struct lb_cell *lb_find_cell(const struct lb_group *group, const char *lock);
const struct lb_cell *lb_measured_cell(const struct lb_group *group, const char *lock);
/* Whether a paced writer fell well behind its schedule. */
bool lb_falls_behind(const struct lb_cell *cell);
bool lb_is_oversubscribed(const struct lb_group *group);
/* The scenario, with as much as it takes to tell it from the others. */
const char *lb_group_title(const struct lb_summary *summary, const struct lb_group *group);

#endif
