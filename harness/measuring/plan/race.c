#include "measuring/plan/race.h"

#include "base/message.h"
#include "measuring/catalog/code.h"
#include "measuring/plan/client.h"
#include "measuring/plan/grid.h"
#include "measuring/plan/make.h"
#include "measuring/program/environment.h"
#include "measuring/program/metric.h"
#include "measuring/program/stand_ins.h"

static void read_metric(struct lb_race *race, const struct lb_arguments *arguments)
{
    const char *pattern = arguments->given[LB_OPT_METRIC];
    race->metric = pattern ? pattern : "";
    race->better =
        arguments->given[LB_OPT_LOWER_IS_BETTER] ? LB_LOWER_IS_BETTER : LB_HIGHER_IS_BETTER;
    if (!pattern && race->better == LB_LOWER_IS_BETTER)
        lb_die(LB_EXIT_USAGE,
               "--lower-is-better goes with --metric; a shorter time is better anyway");
    if (!pattern)
        return;
    regex_t compiled;
    const char *problem = lb_compile_metric(pattern, &compiled);
    if (problem || !lb_equal(pattern, lb_as_utf8(pattern)))
        lb_refuse(LB_OPT_METRIC, pattern,
                  lb_format("a regular expression, as in '([0-9.]+) ops/sec' (%s)",
                            problem ? problem : "it is not UTF-8"));
    regfree(&compiled);
}

/* The program's threads move freely among the CPUs, so their order means nothing. */
static struct lb_scenario_plan scenario_on(struct lb_plan *plan, lb_numbers listed)
{
    struct lb_scenario_plan scenario = {.workload_name = LB_PROGRAM,
                                        .pin_name = listed.count ? "cpus" : "none"};
    bool *is_listed = LB_NEW(bool, LB_MAX_CPU + 1);
    for (size_t i = 0; i < listed.count; i++)
        is_listed[listed.at[i]] = true;
    lb_strings spelt = {0};
    for (uint32_t cpu = 0; cpu <= LB_MAX_CPU; cpu++) {
        if (is_listed[cpu]) {
            LB_PUSH(scenario.cpus, cpu);
            LB_PUSH(spelt, lb_format("%u", cpu));
        }
    }
    scenario.threads = (uint32_t)scenario.cpus.count;
    plan->pinned = listed.count > 0;
    plan->settings[LB_OPT_CPUS] = plan->pinned ? lb_join(spelt, ",") : NULL;
    return scenario;
}

/* A race only needs its locks' names. */
static void add_swap(lb_lock_list *locks, struct lb_lock_swap swap)
{
    struct lb_lock_type *type = LB_NEW(struct lb_lock_type, 1);
    type->name = lb_swap_name(swap);
    LB_PUSH(*locks, type);
}

void lb_enter_fields(struct lb_plan *plan, const struct lb_arguments *arguments)
{
    const lb_strings *fields = plan->race->fields;
    lb_lock_list locks = {0};
    add_swap(&locks, lb_swap_named(LB_NATIVE));
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        for (size_t i = 0; i < fields[target].count; i++) {
            struct lb_lock_swap swap = {0};
            swap.under[target] = fields[target].at[i];
            add_swap(&locks, swap);
        }
    if (locks.count < 2)
        lb_die(LB_EXIT_USAGE, "%s: name a lock to race against %s, which always takes part",
               arguments->given[LB_OPT_LOCKS] ? "--locks" : "--mutexes", LB_NATIVE);
    lb_enter_locks(plan, arguments, locks);
    /* These are what --resume and the command that repeats the race are given. */
    locks.count = 1 + fields[LB_RWLOCKS].count;
    plan->settings[LB_OPT_LOCKS] = lb_join(lb_names_of_locks(locks), ",");
    plan->settings[LB_OPT_MUTEXES] =
        fields[LB_MUTEXES].count ? lb_join(fields[LB_MUTEXES], ",") : NULL;
}

bool lb_names_no_field(const struct lb_arguments *arguments)
{
    return !arguments->given[LB_OPT_LOCKS] && !arguments->given[LB_OPT_MUTEXES];
}

static void read_fields(struct lb_race *race, const struct lb_arguments *arguments)
{
    static const enum lb_option options[LB_TARGETS] = {LB_OPT_LOCKS, LB_OPT_MUTEXES};
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++) {
        const char *names =
            lb_names_no_field(arguments) ? "default" : arguments->given[options[target]];
        if (names)
            race->fields[target] = lb_named_field(race->catalog, target, names);
    }
}

struct lb_plan lb_plan_final(const struct lb_plan *plan, struct lb_lock_swap pair,
                             lb_strings contenders)
{
    struct lb_plan final = *plan;
    final.locks = (lb_lock_list){0};
    for (size_t i = 0; i < plan->locks.count; i++)
        LB_PUSH(final.locks, plan->locks.at[i]);
    add_swap(&final.locks, pair);
    final.rounds_before = plan->rounds;
    final.rounds = 2 * plan->rounds;
    final.finalists = contenders;
    /* The pair is judged against its halves and the baseline, and only within a round. */
    const struct lb_lock_swap needed[] = {
        pair, {{pair.under[LB_RWLOCKS], NULL}}, {{NULL, pair.under[LB_MUTEXES]}}, {{NULL, NULL}}};
    for (size_t i = 0; i < LB_COUNT(needed); i++)
        lb_add_once(&final.finalists, lb_swap_name(needed[i]));
    if (plan->settings[LB_OPT_BASELINE])
        lb_add_once(&final.finalists, plan->settings[LB_OPT_BASELINE]);
    return final;
}

void lb_lay_out_race(struct lb_plan *plan, const struct lb_arguments *arguments, lb_catalog catalog,
                     const struct lb_topology *topology)
{
    struct lb_race *race = LB_NEW(struct lb_race, 1);
    plan->race = race;
    race->catalog = catalog;
    read_fields(race, arguments);
    lb_enter_fields(plan, arguments);
    read_metric(race, arguments);
    race->timeout_ns = lb_timeout_option(arguments);
    race->prepare = lb_command_option(arguments, LB_OPT_PREPARE);
    race->client = lb_read_client(arguments, topology);
    const struct lb_scenario_plan scenario =
        scenario_on(plan, lb_listed_cpus(arguments, LB_OPT_CPUS, topology));
    LB_PUSH(plan->scenarios, scenario);
    race->program = lb_find_preloadable(arguments->operands);
    lb_count_file_as_measured(race->program.path);
    if (race->client)
        lb_count_file_as_measured(race->client->load.path);
    lb_count_file_as_measured(lb_preload_path("exec"));
}
