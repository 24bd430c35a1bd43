#include "reading/stats/summarise.h"

#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "reading/stats/rank.h"
#include "reading/stats/rounds.h"
#include "reading/stats/warnings.h"

static int by_lock(const void *left, const void *right)
{
    const struct lb_placed_row *a = left;
    const struct lb_placed_row *b = right;
    const int order = strcmp(a->row->lock, b->row->lock);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static double cpus_used(const struct lb_row *row)
{
    if (!*row->scenario.cpus)
        return row->cpus_allowed;
    bool *seen = LB_NEW(bool, LB_MAX_CPU + 1);
    double distinct = 0;
    char *end;
    for (const char *at = row->scenario.cpus;; at = end) {
        const unsigned long cpu = strtoul(at, &end, 10);
        if (end == at || cpu > LB_MAX_CPU)
            break;
        distinct += !seen[cpu];
        seen[cpu] = true;
    }
    lb_pool_free(seen);
    return distinct > 0 ? distinct : row->cpus_allowed;
}

static struct lb_scenario_summary summarise_scenario(struct lb_placed_row trials[], size_t count,
                                                     json_t *known_rounds)
{
    struct lb_scenario_summary scenario = {.key = trials[0].row->scenario,
                                           .cpus = cpus_used(trials[0].row)};
    lb_number_rounds((lb_placed_rows){.at = trials, .count = count}, known_rounds, &scenario);
    double *distances = LB_NEW(double, count);
    for (size_t i = 0; i < count; i++)
        distances[i] = trials[i].row->measured.core_to_core_ns;
    scenario.distance_low = lb_quantile(distances, count, 0.1);
    scenario.distance_high = lb_quantile(distances, count, 0.9);
    lb_pool_free(distances);

    qsort(trials, count, sizeof(*trials), by_lock);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && lb_equal(trials[end].row->lock, trials[first].row->lock))
            continue;
        LB_PUSH(scenario.results, lb_make_result(trials + first, end - first, scenario.rounds));
        first = end;
    }
    return scenario;
}

static void summarise_scenarios(struct lb_summary *summary, lb_rows rows)
{
    const lb_placed_rows placed = lb_place_in_runs(rows, &summary->warnings);
    struct lb_placed_row *trials = placed.at;
    const size_t count = placed.count;
    json_t *known_rounds = lb_json_keep(json_object());
    summary->trials = count;
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && !lb_compare_scenarios(&trials[first].row->scenario,
                                                 &trials[end].row->scenario, LB_ALL_DIMENSIONS))
            continue;
        LB_PUSH(summary->scenarios, summarise_scenario(trials + first, end - first, known_rounds));
        first = end;
    }
    lb_pool_free(trials);
}

static uint32_t varying_dimensions(const struct lb_summary *summary)
{
    uint32_t varying = 0;
    for (size_t i = 1; i < summary->scenarios.count; i++) {
        const struct lb_scenario_key *a = &summary->scenarios.at[i - 1].key;
        const struct lb_scenario_key *b = &summary->scenarios.at[i].key;
        for (enum lb_dimension dimension = 0; dimension < LB_CPUS; dimension++)
            varying |= lb_compare_scenarios(a, b, LB_ONLY(dimension)) ? LB_ONLY(dimension) : 0;
        /* The CPUs follow from the rest, and count only where nothing else differs. */
        if (!lb_compare_scenarios(a, b, LB_ALL_DIMENSIONS & ~LB_ONLY(LB_CPUS)))
            varying |= LB_ONLY(LB_CPUS);
    }
    return varying;
}

struct lb_summary lb_summarise(lb_rows rows, const char *baseline, double margin_pct)
{
    struct lb_summary summary = {.margin_pct = margin_pct};
    summarise_scenarios(&summary, rows);
    summary.baseline = baseline ? baseline : lb_has_only_races(&summary) ? LB_NATIVE : "pthread";
    summary.varying = varying_dimensions(&summary);
    lb_strings violators = {0};
    for (size_t i = 0; i < rows.count; i++)
        if (rows.at[i].status == LB_VIOLATION)
            lb_add_once(&violators, rows.at[i].lock);
    json_t *known_locks = lb_json_keep(json_object());
    for (size_t s = 0; s < summary.scenarios.count; s++) {
        struct lb_scenario_summary *scenario = &summary.scenarios.at[s];
        for (size_t i = 0; i < scenario->results.count; i++) {
            struct lb_result *result = &scenario->results.at[i];
            result->disqualified = lb_contains(violators, result->lock);
            if (lb_number_of(known_locks, result->lock) == summary.locks.count)
                LB_PUSH(summary.locks, result->lock);
        }
        /* Beside loops, a race still has its own baseline, unless it has the one asked for. */
        const bool is_against_native =
            lb_is_race(&scenario->key) && !(baseline && lb_find_result(scenario, baseline));
        lb_rank(scenario, is_against_native ? LB_NATIVE : summary.baseline, margin_pct);
    }
    lb_add_warnings(&summary);
    return summary;
}
