#include "measuring/plan/plan.h"

#include "engine/random.h"

lb_strings lb_names_of_locks(lb_lock_list locks)
{
    lb_strings names = {0};
    for (size_t i = 0; i < locks.count; i++)
        LB_PUSH(names, locks.at[i]->name);
    return names;
}

lb_numbers lb_cpus_in_use(const struct lb_plan *plan, const struct lb_topology *topology)
{
    const lb_numbers allowed = lb_placement(topology, LB_PIN_COMPACT);
    const struct lb_client *client = plan->race ? plan->race->client : NULL;
    if (client && !client->cpus.count)
        return allowed;
    bool *used = LB_NEW(bool, LB_MAX_CPU + 1);
    for (size_t i = 0; client && i < client->cpus.count; i++)
        used[client->cpus.at[i]] = true;
    for (size_t i = 0; i < plan->scenarios.count; i++) {
        const struct lb_scenario_plan *scenario = &plan->scenarios.at[i];
        if (!scenario->cpus.count)
            return allowed;
        for (size_t thread = 0; thread < LB_MIN(scenario->threads, scenario->cpus.count); thread++)
            used[scenario->cpus.at[thread]] = true;
    }
    lb_numbers cpus = {0};
    for (size_t i = 0; i < allowed.count; i++)
        if (used[allowed.at[i]])
            LB_PUSH(cpus, allowed.at[i]);
    lb_pool_free(used);
    return cpus;
}

uint64_t lb_trial_seed(const struct lb_plan *plan, const struct lb_scenario_plan *scenario,
                       uint64_t round)
{
    return lb_subseed(lb_subseed(plan->seed, round), scenario->index);
}

void lb_lock_order(const struct lb_plan *plan, uint64_t seed, size_t order[])
{
    for (uint32_t i = 0; i < plan->locks.count; i++) {
        const uint32_t other = lb_random_below(&seed, i + 1);
        order[i] = other == i ? i : order[other];
        order[other] = i;
    }
}

struct lb_row lb_scenario_row(const struct lb_plan *plan, const struct lb_scenario_plan *scenario)
{
    struct lb_row row = lb_empty_row();
    row.format = LB_FORMAT;
    row.run = plan->run;
    row.seed = plan->settings[LB_OPT_SEED];
    row.cpus_allowed = plan->cpus_allowed;
    row.scenario.host = plan->host;
    row.scenario.label = plan->label;
    row.scenario.workload = scenario->workload_name;
    row.scenario.pin = scenario->pin_name;
    row.scenario.cpus = lb_placement_text(scenario->cpus, scenario->threads);
    if (plan->race) {
        row.scenario.command = lb_command_text(plan->race->program.words);
        if (plan->race->client)
            row.scenario.load = lb_command_text(plan->race->client->load.words);
        row.scenario.metric = plan->race->metric;
        row.scenario.better = plan->race->better;
        return row;
    }
    row.scenario.threads = scenario->threads;
    row.scenario.hold_ns = (double)scenario->hold_ns;
    row.scenario.think_ns = (double)scenario->think_ns;
    row.scenario.work = scenario->hold_ns || scenario->think_ns ? LB_ORDERED_WORK : LB_NO_WORK;
    if (lb_plans_roles(scenario)) {
        row.scenario.readers = scenario->roles.readers;
        row.scenario.writers = scenario->roles.writers;
    } else {
        row.scenario.read_pct = scenario->read_pct;
    }
    return row;
}
