#include "reading/stats/loads.h"

#include "base/json.h"

enum load { ALONE, WRITE_HEAVY, READ_MOSTLY, CROWDED, ROLES, PROGRAM, STALLED, LOADS };

static const char *const load_names[LOADS] = {
    [ALONE] = "One thread",
    [WRITE_HEAVY] = "Write-heavy (under 90% reads)",
    [READ_MOSTLY] = "Read-mostly (90% reads and up)",
    [CROWDED] = "More threads than CPUs",
    [ROLES] = "Dedicated readers and writers",
    [PROGRAM] = "This program",
    [STALLED] = "A stalled reader",
};

struct context {
    const char *name;
    lb_scenarios scenarios[LOADS];
};

static enum load load_of(const struct lb_scenario_summary *scenario)
{
    if (lb_is_race(&scenario->key))
        return PROGRAM;
    if (lb_has_stall(&scenario->key))
        return STALLED;
    if (lb_has_roles(&scenario->key))
        return ROLES;
    if (scenario->key.threads < 2)
        return ALONE;
    if (lb_is_oversubscribed(scenario))
        return CROWDED;
    return scenario->key.read_pct >= 90 ? READ_MOSTLY : WRITE_HEAVY;
}

static lb_load_classes loads_between(const struct lb_summary *summary, enum load first,
                                     enum load end)
{
    const uint32_t named = LB_ONLY(LB_COMMAND) | LB_ONLY(LB_WORKLOAD) | LB_ONLY(LB_HOLD) |
                           LB_ONLY(LB_THINK) |
                           (summary->varying & (LB_ONLY(LB_HOST) | LB_ONLY(LB_LABEL)));
    LB_LIST(struct context) contexts = {0};
    json_t *known = lb_json_keep(json_object());
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        const struct context fresh = {.name = lb_describe_scenario(&scenario->key, named)};
        const size_t index = lb_number_of(known, fresh.name);
        if (index >= contexts.count)
            LB_PUSH(contexts, fresh);
        LB_PUSH(contexts.at[index].scenarios[load_of(scenario)], scenario);
    }
    lb_load_classes loads = {0};
    for (size_t i = 0; i < contexts.count; i++)
        for (enum load load = first; load < end; load++)
            if (contexts.at[i].scenarios[load].count)
                LB_PUSH(loads,
                        ((struct lb_load_class){.context = contexts.at[i].name,
                                                .name = load_names[load],
                                                .scenarios = contexts.at[i].scenarios[load]}));
    return loads;
}

lb_load_classes lb_load_classes_of(const struct lb_summary *summary)
{
    return loads_between(summary, 0, STALLED);
}

lb_load_classes lb_stalled_classes_of(const struct lb_summary *summary)
{
    return loads_between(summary, STALLED, LOADS);
}
