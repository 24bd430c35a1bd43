#include "reading/stats/summarise.h"

#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/wording.h"
#include "reading/stats/rank.h"
#include "reading/stats/warnings.h"
#include "support/order.h"

static int compare_rounds(const struct lb_row *a, const struct lb_row *b)
{
    const int by_seed = strcmp(a->seed, b->seed);
    return by_seed ? by_seed : lb_compare_numbers(a->round, b->round);
}

/* Zero for the same trial, such as when a file is given twice. */
static int compare_trials(const struct lb_row *a, const struct lb_row *b)
{
    int order = lb_compare_scenarios(&a->scenario, &b->scenario, LB_ALL_DIMENSIONS);
    order = order ? order : compare_rounds(a, b);
    order = order ? order : strcmp(a->lock, b->lock);
    order = order ? order : lb_compare_numbers(a->status, b->status);
    order = order ? order : lb_compare_numbers(a->measured.ops_per_sec, b->measured.ops_per_sec);
    return order ? order : lb_compare_numbers(a->measured.seconds, b->measured.seconds);
}

#define ROW(element) (((const struct lb_placed_row *)(element))->row)

/* Rows lie in one array, in the order read, so their addresses settle what is left. */
static int or_as_read(int order, const struct lb_row *a, const struct lb_row *b)
{
    return order ? order : (a > b) - (a < b);
}

static int by_trial(const void *a, const void *b)
{
    return or_as_read(compare_trials(ROW(a), ROW(b)), ROW(a), ROW(b));
}

static int by_round(const void *a, const void *b)
{
    int order = lb_compare_numbers(ROW(a)->source, ROW(b)->source);
    order = order ? order : compare_rounds(ROW(a), ROW(b));
    return or_as_read(order ? order : strcmp(ROW(a)->lock, ROW(b)->lock), ROW(a), ROW(b));
}

static int by_lock(const void *a, const void *b)
{
    return or_as_read(strcmp(ROW(a)->lock, ROW(b)->lock), ROW(a), ROW(b));
}

/* Trials are paired only within one round of one run. A lock that recurs there starts another. */
static size_t number_rounds(struct lb_placed_row trials[], size_t count)
{
    qsort(trials, count, sizeof(*trials), by_round);
    size_t rounds = 0;
    for (size_t i = 0, first = 0; i < count; i++) {
        const struct lb_row *row = trials[i].row;
        const struct lb_row *last = i ? trials[i - 1].row : NULL;
        const bool same_round = last && last->source == row->source && !compare_rounds(last, row);
        first = same_round ? first : rounds;
        trials[i].round =
            same_round && lb_equal(last->lock, row->lock) ? trials[i - 1].round + 1 : first;
        rounds = LB_MAX(rounds, trials[i].round + 1);
    }
    return rounds;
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

static struct lb_scenario_summary summarise_scenario(struct lb_placed_row trials[], size_t count)
{
    struct lb_scenario_summary scenario = {.key = trials[0].row->scenario,
                                           .cpus = cpus_used(trials[0].row)};
    scenario.rounds = number_rounds(trials, count);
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
    struct lb_placed_row *trials = LB_NEW(struct lb_placed_row, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        trials[i].row = &rows.at[i];
    qsort(trials, rows.count, sizeof(*trials), by_trial);
    size_t count = 0;
    for (size_t i = 0; i < rows.count; i++)
        if (count == 0 || compare_trials(trials[count - 1].row, trials[i].row) != 0)
            trials[count++] = trials[i];
    summary->trials = count;
    if (count < rows.count)
        LB_PUSH(summary->warnings, lb_format("%s repeated exactly, and counted once.",
                                             lb_counted(rows.count - count, "trial")));
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && !lb_compare_scenarios(&trials[first].row->scenario,
                                                 &trials[end].row->scenario, LB_ALL_DIMENSIONS))
            continue;
        LB_PUSH(summary->scenarios, summarise_scenario(trials + first, end - first));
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

struct lb_summary lb_summarise(lb_rows rows, const char *baseline)
{
    struct lb_summary summary = {.baseline = baseline};
    summarise_scenarios(&summary, rows);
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
        lb_rank(scenario, baseline);
    }
    lb_add_warnings(&summary, rows);
    return summary;
}
