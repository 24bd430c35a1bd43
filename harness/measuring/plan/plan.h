/* A plan: the trials that a run is to make, and their order. */
#ifndef LB_PLAN_PLAN_H
#define LB_PLAN_PLAN_H

#include "format/columns.h"
#include "format/swap.h"
#include "measuring/catalog/catalog.h"
#include "measuring/program/server.h"
#include "measuring/trial/trial.h"
#include "options/options.h"

enum { LB_MAX_TRIALS = 1000000 };

/* What a race runs. */
struct lb_race {
    struct lb_command_line program;
    struct lb_command_line prepare; /* no words if there is none */
    const struct lb_client *client; /* NULL unless the program is a server */
    lb_catalog catalog;
    lb_strings fields[LB_TARGETS]; /* the stand-ins, each of which is raced alone */
    const char *metric;            /* "" for wall time */
    enum lb_better better;
    uint64_t timeout_ns; /* 0: it follows the runs so far */
};

struct lb_plan {
    struct lb_race *race; /* NULL if the scenarios are loops; otherwise there is only one */
    lb_lock_list locks;
    LB_LIST(struct lb_scenario_plan) scenarios;
    uint64_t rounds_before; /* those of an earlier stage, which this plan leaves alone */
    lb_strings finalists;   /* if there are any, only they run until `rounds` */
    uint64_t warmup_ns, duration_ns, rounds, seed, budget_ns;
    double precision; /* a fraction, or 0 */
    double margin_pct;
    bool settles, pinned, untimed;
    bool quiet; /* warn of nothing that the results themselves show */
    const char *host, *label;
    const char *run; /* the identity of the run, which --resume keeps */
    uint32_t cpus_allowed;
    /*
     * The value of each saved option, or NULL. It starts as what was typed. Code that reads an
     * option may respell it, so that "1000us" and "1ms" are the same setting.
     */
    const char *settings[LB_OPTIONS];
};

/* In the same order. */
lb_strings lb_names_of_locks(lb_lock_list locks);
/* The CPUs that any thread of the plan, or of its load, may run on. */
lb_numbers lb_cpus_in_use(const struct lb_plan *plan, const struct lb_topology *topology);

/* The seed of a scenario in one round. All its locks share it, so that they get the same mix. */
uint64_t lb_trial_seed(const struct lb_plan *plan, const struct lb_scenario_plan *scenario,
                       uint64_t round);
/* Fills `order` with the indexes of the locks, shuffled by the seed. */
void lb_lock_order(const struct lb_plan *plan, uint64_t seed, size_t order[]);
/* A row that says which scenario and run it is, and nothing else yet. */
struct lb_row lb_scenario_row(const struct lb_plan *plan, const struct lb_scenario_plan *scenario);

#endif
