#include "measuring/plan/race.h"

#include "base/message.h"
#include "measuring/catalog/code.h"
#include "measuring/plan/grid.h"
#include "measuring/plan/make.h"
#include "measuring/program/environment.h"
#include "measuring/program/metric.h"
#include "support/clock.h"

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

static struct lb_command_line read_preparation(const char *text)
{
    lb_strings words = {0};
    const char *problem = lb_split_command(text, &words);
    if (problem)
        lb_die(LB_EXIT_USAGE, "--prepare: %s", problem);
    return lb_find_command(words);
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

void lb_lay_out_race(struct lb_plan *plan, const struct lb_arguments *arguments, lb_catalog catalog,
                     const struct lb_topology *topology)
{
    struct lb_race *race = LB_NEW(struct lb_race, 1);
    race->catalog = catalog;
    read_metric(race, arguments);
    if (arguments->given[LB_OPT_TIMEOUT])
        race->timeout_ns = lb_time_option(arguments, LB_OPT_TIMEOUT, LB_MS);
    if (arguments->given[LB_OPT_PREPARE])
        race->prepare = read_preparation(arguments->given[LB_OPT_PREPARE]);
    const struct lb_scenario_plan scenario =
        scenario_on(plan, lb_listed_cpus(arguments->given[LB_OPT_CPUS], topology));
    LB_PUSH(plan->scenarios, scenario);
    race->program = lb_find_preloadable(arguments->operands);
    lb_count_file_as_measured(race->program.path);
    lb_count_file_as_measured(lb_preload_path("exec"));
    plan->race = race;
}
