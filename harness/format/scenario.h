/* What tells one scenario from another in the files: in words, and in order. */
#ifndef LB_FORMAT_SCENARIO_H
#define LB_FORMAT_SCENARIO_H

#include "base/text.h"

enum { LB_MAX_CPU = 65535 }; /* the highest OS number of a CPU */

/*
 * How --hold and --think were spent. Files with no `work` column let the CPU overlap them with the
 * lock's own instructions, which hid the lock's cost. Such rows are never mixed with others.
 */
enum lb_work { LB_NO_WORK, LB_ORDERED_WORK, LB_OVERLAPPED_WORK };

/* Which way `ops_per_sec` is better. Only the figure that a race's --metric found can be a cost. */
enum lb_better { LB_HIGHER_IS_BETTER, LB_LOWER_IS_BETTER };

#define LB_PROGRAM "program" /* the `workload` of a race */
#define LB_STALL "stall"     /* the parameter of any workload that adds a stalled reader */

/* An empty number is NAN, and empty text is "". */
struct lb_scenario_key {
    const char *host, *label, *workload, *pin, *cpus;
    double threads, read_pct, readers, writers, hold_ns, think_ns;
    enum lb_work work;
    const char *command, *load, *metric; /* only in a race, which has none of the numbers above */
    enum lb_better better;
};

enum lb_dimension {
    LB_HOST,
    LB_LABEL,
    LB_COMMAND,  /* with its load */
    LB_WORKLOAD, /* in a race, what is measured */
    LB_THREADS,
    LB_MIX, /* the read percentage, or the roles */
    LB_HOLD,
    LB_THINK,
    LB_PIN,
    LB_CPUS,
    LB_DIMENSIONS
};

/* Sets of dimensions, as bits. The usual ones are named in every title. */
#define LB_ONLY(dimension) (1U << (dimension))
#define LB_ALL_DIMENSIONS (LB_ONLY(LB_DIMENSIONS) - 1)
#define LB_USUAL_DIMENSIONS                                                                        \
    (LB_ONLY(LB_COMMAND) | LB_ONLY(LB_WORKLOAD) | LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX) |          \
     LB_ONLY(LB_HOLD) | LB_ONLY(LB_THINK))

/* Whether the scenario is a user's program, and no loop of ours. */
bool lb_is_race(const struct lb_scenario_key *key);
/* Whether the threads are pure readers and pure writers, rather than drawing a mix. */
bool lb_has_roles(const struct lb_scenario_key *key);

/* The value of a parameter in the name of the workload, or 0 if it is not there. No unit counts. */
double lb_parameter_in(const struct lb_scenario_key *key, const char *parameter);
/* The same key, but with that parameter taken out of the name of the workload. */
struct lb_scenario_key lb_without_parameter(struct lb_scenario_key key, const char *parameter);
/* Whether the scenario has a reader that stalls. */
bool lb_has_stall(const struct lb_scenario_key *key);

/* "counter, 2 threads, 90% reads, hold 100 ns". An empty label and a time of 0 are left out. */
const char *lb_describe_scenario(const struct lb_scenario_key *key, uint32_t dimensions);
/* The time of LB_HOLD or LB_THINK: "100 ns", or "100 ns (overlapped)". */
const char *lb_work_text(const struct lb_scenario_key *key, enum lb_dimension dimension);

/* Orders two scenarios by the given dimensions alone, like strcmp. */
int lb_compare_scenarios(const struct lb_scenario_key *a, const struct lb_scenario_key *b,
                         uint32_t dimensions);

#endif
