/* Scenarios in words, and in order. */
#ifndef LB_STATS_SCENARIO_H
#define LB_STATS_SCENARIO_H

#include "results/row.h"

enum lb_dimension {
    LB_HOST,
    LB_LABEL,
    LB_WORKLOAD,
    LB_THREADS,
    LB_MIX, /* the read percentage, or the roles */
    LB_HOLD,
    LB_THINK,
    LB_PIN,
    LB_CPUS,
    LB_DIMENSIONS
};

/* Sets of dimensions. */
#define LB_ONLY(dimension) (1U << (dimension))
#define LB_USUAL_DIMENSIONS                                                                        \
    (LB_ONLY(LB_WORKLOAD) | LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX) | LB_ONLY(LB_HOLD) |             \
     LB_ONLY(LB_THINK))

/* "counter, 2 threads, 90% reads, hold 100 ns". Leaves out a hold or think of 0, and no label. */
const char *lb_describe_scenario(const struct lb_scenario *scenario, uint32_t dimensions);

/* The time of LB_HOLD or LB_THINK: "100 ns", or "100 ns (overlapped)". */
const char *lb_work_text(const struct lb_scenario *scenario, enum lb_dimension dimension);

/* Orders by the given dimensions alone. */
int lb_compare_scenarios(const struct lb_scenario *a, const struct lb_scenario *b,
                         uint32_t dimensions);

#endif
