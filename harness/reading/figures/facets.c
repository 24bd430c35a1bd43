#include "reading/figures/facets.h"

#include "base/json.h"
#include "reading/stats/rank.h"
#include "reading/stats/scores.h"

static uint32_t fixed_dimensions(const struct lb_summary *summary, uint32_t free)
{
    return (summary->varying | LB_USUAL_DIMENSIONS) & ~free;
}

lb_facets lb_facets_along(const struct lb_summary *summary, uint32_t free)
{
    lb_facets all = {0};
    json_t *known = lb_json_keep(json_object());
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        if (lb_has_roles(&scenario->key) && free & (LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX)))
            continue;
        const size_t index = lb_number_of(
            known, lb_describe_scenario(&scenario->key, fixed_dimensions(summary, free)));
        if (index >= all.count)
            LB_PUSH(all, (lb_facet){0});
        LB_PUSH(all.at[index], scenario);
    }
    lb_facets facets = {0};
    for (size_t i = 0; i < all.count; i++)
        if (all.at[i].count > 1)
            LB_PUSH(facets, all.at[i]);
    return facets;
}

lb_facets lb_some_of(lb_facets facets, size_t most, struct lb_gallery *gallery)
{
    if (facets.count <= most)
        return facets;
    lb_facets some = {0};
    for (size_t i = 0; i < most; i++)
        LB_PUSH(some, facets.at[i * (facets.count - 1) / (most - 1)]);
    gallery->left_out += facets.count - most;
    return some;
}

lb_facet lb_whole_facet(const struct lb_summary *summary)
{
    lb_facet facet = {0};
    for (size_t s = 0; s < summary->scenarios.count; s++)
        LB_PUSH(facet, &summary->scenarios.at[s]);
    return facet;
}

const char *lb_facet_title(const struct lb_summary *summary, lb_facet facet, uint32_t free)
{
    const char *title = lb_describe_scenario(&facet.at[0]->key, fixed_dimensions(summary, free) |
                                                                    (LB_ONLY(LB_LABEL) & ~free));
    bool crowded = true;
    for (size_t s = 0; s < facet.count; s++)
        crowded &= lb_is_oversubscribed(facet.at[s]);
    return crowded ? lb_format("%s (more threads than CPUs)", title) : title;
}

struct lb_topic lb_topic_of(const struct lb_summary *summary, lb_facet facet, uint32_t free,
                            const char *measure)
{
    const struct lb_scenario_key *key = &facet.at[0]->key;
    const uint32_t threads = LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX);
    return (struct lb_topic){
        .workload = lb_describe_scenario(key, fixed_dimensions(summary, free | threads)),
        .threads =
            free & LB_ONLY(LB_THREADS) || lb_is_race(key)
                ? "all"
                : lb_describe_scenario(key, lb_has_roles(key) ? threads : LB_ONLY(LB_THREADS)),
        .measure = measure};
}

lb_strings lb_locks_by_merit(const struct lb_summary *summary, lb_facet facet)
{
    struct lb_score *merits = LB_NEW(struct lb_score, summary->locks.count);
    for (size_t s = 0; s < facet.count; s++) {
        const struct lb_scenario_summary *scenario = facet.at[s];
        const struct lb_result *leader = lb_leader(scenario);
        for (const struct lb_result *result = scenario->results.at;
             result < scenario->results.at + scenario->results.count; result++) {
            struct lb_score *merit = &merits[lb_position(summary->locks, result->lock)];
            merit->lock = result->lock;
            if (result->kind != LB_DROP_IN)
                merit->value = result->kind == LB_NOT_A_LOCK ? -2 : -1;
            else if (leader && result->rate.value > 0 && !result->disqualified)
                merit->value += result->of_best;
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < summary->locks.count; i++)
        if (merits[i].lock)
            merits[count++] = merits[i];
    return lb_locks_by_score(merits, count);
}

const char *lb_marked_name(lb_facet facet, const char *lock)
{
    const struct lb_result *result = NULL;
    for (size_t s = 0; !result && s < facet.count; s++)
        result = lb_find_result(facet.at[s], lock);
    if (!result || result->kind == LB_DROP_IN)
        return lb_label(lock);
    return lb_format("%s (%s)", lb_label(lock),
                     result->kind == LB_NOT_A_LOCK ? "no lock" : "not drop-in");
}
