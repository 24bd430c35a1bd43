/* A line for each lock, against read share, threads, hold or think. */
#include <math.h>

#include "figures/charts.h"
#include "figures/facets.h"
#include "figures/figures.h"
#include "stats/rank.h"

enum { MOST_LINES = 8, MOST_OF_A_METRIC = 4 };

static const struct axis {
    enum lb_dimension dimension;
    const char *name, *noun, *title;
} axes[] = {
    {LB_MIX, "reads", "read share", "Reads (% of operations; steps evenly spaced)"},
    {LB_THREADS, "threads", "threads", "Threads (log scale)"},
    {LB_HOLD, "hold", "hold time", "Work inside the lock (steps evenly spaced)"},
    {LB_THINK, "think", "think time", "Work outside the lock (steps evenly spaced)"},
};

/* LB_METRICS stands for the throughput itself. */
static const struct measure {
    enum lb_metric metric;
    const char *name, *quantity, *heading;
    enum lb_unit unit;
    enum lb_section section;
} measures[] = {
    {LB_METRICS, "throughput", "Throughput", "Throughput", LB_PER_SECOND, LB_THROUGHPUT},
    {LB_READ_WAITS + LB_P99, "read-p99", "p99 wait", "Readers' p99 wait", LB_NANOSECONDS,
     LB_LATENCY},
    {LB_WRITE_WAITS + LB_P99, "write-p99", "p99 wait", "Writers' p99 wait", LB_NANOSECONDS,
     LB_LATENCY},
    {LB_FAIRNESS, "fairness", "Jain's index", "Fairness", LB_INDEX, LB_COST},
    {LB_PER_CPU_SECOND, "efficiency", "Work", "Throughput per CPU-second", LB_PER_CPU, LB_COST},
};

void lb_assign_styles(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    const lb_strings locks = lb_locks_by_merit(summary, lb_whole_facet(summary));
    LB_PUSH(gallery->locks, summary->baseline);
    for (size_t i = 0; i < locks.count; i++)
        lb_add_once(&gallery->locks, locks.at[i]);
}

static lb_strings locks_to_draw(const struct lb_summary *summary, lb_facet facet, lb_strings chosen)
{
    const lb_strings by_merit = lb_locks_by_merit(summary, facet);
    lb_strings picked = chosen;
    if (!chosen.count) {
        picked = (lb_strings){0};
        if (lb_position(by_merit, summary->baseline) < by_merit.count)
            LB_PUSH(picked, summary->baseline);
        for (size_t g = 0; g < facet.count && picked.count < MOST_LINES; g++)
            if (lb_leader(facet.at[g]))
                lb_add_once(&picked, lb_leader(facet.at[g])->lock);
        for (size_t i = 0; i < by_merit.count && picked.count < MOST_LINES; i++)
            lb_add_once(&picked, by_merit.at[i]);
    }
    lb_strings locks = {0};
    for (size_t i = 0; i < by_merit.count; i++)
        if (lb_position(picked, by_merit.at[i]) < picked.count)
            LB_PUSH(locks, by_merit.at[i]);
    return locks;
}

static const char *tick_label(const struct lb_scenario *scenario, enum lb_dimension dimension)
{
    if (dimension == LB_HOLD || dimension == LB_THINK)
        return lb_work_text(scenario, dimension);
    return lb_format("%.15g", dimension == LB_MIX ? scenario->read_pct : scenario->threads);
}

static void sketch(struct lb_gallery *gallery, const struct lb_summary *summary, lb_facet facet,
                   const struct axis *axis, const struct measure *measure, lb_strings chosen)
{
    const bool is_rate = measure->metric == LB_METRICS;
    struct lb_chart chart = {
        .figure = {.section = measure->section,
                   .name = lb_format("%s-%s", measure->name, axis->name),
                   .heading = lb_format("%s against %s", measure->heading, axis->noun),
                   .subheading = lb_format(
                       "%s. Medians%s.", lb_facet_title(summary, facet, LB_ONLY(axis->dimension)),
                       is_rate && facet.at[0]->rounds >= 6 ? ", 95% intervals" : "")},
        .quantity = measure->quantity,
        .unit = measure->unit};
    double *positions = LB_NEW(double, facet.count);
    double shade_from = NAN;
    for (size_t g = 0; g < facet.count; g++) {
        const struct lb_group *group = facet.at[g];
        LB_PUSH(chart.labels, tick_label(&group->scenario, axis->dimension));
        positions[g] = axis->dimension == LB_THREADS ? log2(group->scenario.threads) : (double)g;
        if (g > 0 && lb_is_oversubscribed(group) && !lb_is_oversubscribed(facet.at[g - 1]))
            shade_from = fmin(shade_from, log2(group->cpus + 0.25));
    }
    const lb_strings locks = locks_to_draw(summary, facet, chosen);
    for (size_t i = 0; i < locks.count; i++) {
        struct lb_estimate *points = lb_add_series(&chart, lb_marked_name(facet, locks.at[i]),
                                                   lb_position(gallery->locks, locks.at[i]));
        for (size_t g = 0; g < facet.count; g++) {
            const struct lb_cell *cell = lb_measured_cell(facet.at[g], locks.at[i]);
            if (cell)
                points[g] = is_rate ? cell->rate : lb_exactly(cell->metric[measure->metric]);
        }
    }
    lb_sketch_lines(gallery, &chart, axis->title, positions, shade_from);
}

/* Waits and fairness say little about a lone thread, so such facets give way to any others. */
static lb_facets contended(lb_facets facets)
{
    lb_facets kept = {0};
    for (size_t i = 0; i < facets.count; i++)
        if (facets.at[i].at[facets.at[i].count - 1]->scenario.threads > 1)
            LB_PUSH(kept, facets.at[i]);
    return kept.count ? kept : facets;
}

void lb_add_curves(struct lb_gallery *gallery, const struct lb_summary *summary, lb_strings chosen)
{
    bool others_drawn = false;
    for (const struct axis *axis = axes; axis < axes + LB_COUNT(axes); axis++) {
        const lb_facets facets = lb_facets_along(summary, LB_ONLY(axis->dimension));
        /* The other measures go against the first axis that the data has. */
        for (size_t m = 0; m < (others_drawn ? 1 : LB_COUNT(measures)); m++) {
            const lb_facets some = m ? lb_some_of(contended(facets), MOST_OF_A_METRIC, gallery)
                                     : lb_some_of(facets, LB_MOST_OF_A_KIND, gallery);
            for (size_t i = 0; i < some.count; i++)
                sketch(gallery, summary, some.at[i], axis, &measures[m], chosen);
        }
        others_drawn |= facets.count > 0;
    }
}
