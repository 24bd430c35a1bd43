#include "stats/summary.h"

#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "plan/values.h"
#include "stats/cell.h"
#include "stats/rank.h"
#include "stats/warnings.h"

static const uint32_t all_dimensions = LB_ONLY(LB_DIMENSIONS) - 1;

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_rounds(const struct lb_row *a, const struct lb_row *b)
{
    const int by_seed = strcmp(a->seed, b->seed);
    return by_seed ? by_seed : compare_numbers(a->round, b->round);
}

/* Zero for the same trial, such as when a file is given twice. */
static int compare_trials(const struct lb_row *a, const struct lb_row *b)
{
    int order = lb_compare_scenarios(&a->scenario, &b->scenario, all_dimensions);
    order = order ? order : compare_rounds(a, b);
    order = order ? order : strcmp(a->lock, b->lock);
    order = order ? order : compare_numbers(a->status, b->status);
    order = order ? order : compare_numbers(a->measured.ops_per_sec, b->measured.ops_per_sec);
    return order ? order : compare_numbers(a->measured.seconds, b->measured.seconds);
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
    int order = compare_numbers(ROW(a)->source, ROW(b)->source);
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

static struct lb_group make_group(struct lb_placed_row trials[], size_t count)
{
    struct lb_group group = {.scenario = trials[0].row->scenario, .cpus = cpus_used(trials[0].row)};
    group.rounds = number_rounds(trials, count);
    double *distances = LB_NEW(double, count);
    for (size_t i = 0; i < count; i++)
        distances[i] = trials[i].row->measured.core_to_core_ns;
    group.distance_low = lb_quantile(distances, count, 0.1);
    group.distance_high = lb_quantile(distances, count, 0.9);
    lb_pool_free(distances);

    qsort(trials, count, sizeof(*trials), by_lock);
    for (size_t first = 0, end = 1; end <= count; end++) {
        if (end < count && lb_equal(trials[end].row->lock, trials[first].row->lock))
            continue;
        LB_PUSH(group.cells, lb_make_cell(trials + first, end - first, group.rounds));
        first = end;
    }
    return group;
}

static void make_groups(struct lb_summary *summary, lb_rows rows)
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
                                                 &trials[end].row->scenario, all_dimensions))
            continue;
        LB_PUSH(summary->groups, make_group(trials + first, end - first));
        first = end;
    }
    lb_pool_free(trials);
}

static uint32_t varying_dimensions(const struct lb_summary *summary)
{
    uint32_t varying = 0;
    for (size_t i = 1; i < summary->groups.count; i++) {
        const struct lb_scenario *a = &summary->groups.at[i - 1].scenario;
        const struct lb_scenario *b = &summary->groups.at[i].scenario;
        for (enum lb_dimension dimension = 0; dimension < LB_CPUS; dimension++)
            varying |= lb_compare_scenarios(a, b, LB_ONLY(dimension)) ? LB_ONLY(dimension) : 0;
        /* The CPUs follow from the rest, and count only where nothing else differs. */
        if (!lb_compare_scenarios(a, b, all_dimensions & ~LB_ONLY(LB_CPUS)))
            varying |= LB_ONLY(LB_CPUS);
    }
    return varying;
}

struct lb_summary lb_summarise(lb_rows rows, const char *baseline)
{
    struct lb_summary summary = {.baseline = baseline};
    make_groups(&summary, rows);
    summary.varying = varying_dimensions(&summary);
    lb_strings violators = {0};
    for (size_t i = 0; i < rows.count; i++)
        if (rows.at[i].status == LB_VIOLATION)
            lb_add_once(&violators, rows.at[i].lock);
    json_t *known_locks = lb_json_keep(json_object());
    for (size_t g = 0; g < summary.groups.count; g++) {
        struct lb_group *group = &summary.groups.at[g];
        for (size_t i = 0; i < group->cells.count; i++) {
            struct lb_cell *cell = &group->cells.at[i];
            cell->disqualified = lb_position(violators, cell->lock) < violators.count;
            if (lb_number_of(known_locks, cell->lock) == summary.locks.count)
                LB_PUSH(summary.locks, cell->lock);
        }
        lb_rank(group, baseline);
    }
    lb_add_warnings(&summary, rows);
    return summary;
}

const struct lb_cell *lb_find_cell(const struct lb_group *group, const char *lock)
{
    for (size_t i = 0; i < group->cells.count; i++)
        if (lb_equal(group->cells.at[i].lock, lock))
            return &group->cells.at[i];
    return NULL;
}

const struct lb_cell *lb_measured_cell(const struct lb_group *group, const char *lock)
{
    const struct lb_cell *cell = lb_find_cell(group, lock);
    return cell && cell->status == LB_OK ? cell : NULL;
}

bool lb_falls_behind(const struct lb_cell *cell)
{
    return cell->metric[LB_DELIVERED] < 90;
}

bool lb_is_oversubscribed(const struct lb_group *group)
{
    return group->scenario.threads > group->cpus;
}

const char *lb_group_title(const struct lb_summary *summary, const struct lb_group *group)
{
    return lb_describe_scenario(&group->scenario, summary->varying | LB_USUAL_DIMENSIONS);
}
