/* A line for each lock, against read share, threads, hold or think. */
#include <math.h>

#include "reading/figures/charts.h"
#include "reading/figures/facets.h"
#include "reading/figures/figures.h"
#include "reading/stats/rank.h"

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
        if (lb_contains(by_merit, summary->baseline))
            LB_PUSH(picked, summary->baseline);
        for (size_t s = 0; s < facet.count && picked.count < MOST_LINES; s++)
            if (lb_leader(facet.at[s]))
                lb_add_once(&picked, lb_leader(facet.at[s])->lock);
        for (size_t i = 0; i < by_merit.count && picked.count < MOST_LINES; i++)
            lb_add_once(&picked, by_merit.at[i]);
    }
    lb_strings locks = {0};
    for (size_t i = 0; i < by_merit.count; i++)
        if (lb_contains(picked, by_merit.at[i]))
            LB_PUSH(locks, by_merit.at[i]);
    return locks;
}

static const char *tick_label(const struct lb_scenario_key *key, enum lb_dimension dimension)
{
    if (dimension == LB_HOLD || dimension == LB_THINK)
        return lb_work_text(key, dimension);
    return lb_format("%.15g", dimension == LB_MIX ? key->read_pct : key->threads);
}

static void sketch(struct lb_gallery *gallery, const struct lb_summary *summary, lb_facet facet,
                   const struct axis *axis, enum lb_metric metric, lb_strings chosen)
{
    const struct lb_metric_spec *spec = &lb_metrics[metric];
    struct lb_chart chart = {
        .figure = {.section = spec->section,
                   .name = lb_format("%s-%s", spec->curves.name, axis->name),
                   .heading = lb_format("%s against %s", spec->curves.heading, axis->noun),
                   .subheading = lb_format(
                       "%s. Medians%s.", lb_facet_title(summary, facet, LB_ONLY(axis->dimension)),
                       metric == LB_RATE && facet.at[0]->rounds >= LB_FEWEST_ROUNDS
                           ? ", 95% intervals"
                           : "")},
        .quantity = spec->curves.quantity,
        .unit = spec->unit};
    double *positions = LB_NEW(double, facet.count);
    double shade_from = NAN;
    for (size_t s = 0; s < facet.count; s++) {
        const struct lb_scenario_summary *scenario = facet.at[s];
        LB_PUSH(chart.labels, tick_label(&scenario->key, axis->dimension));
        positions[s] = axis->dimension == LB_THREADS ? log2(scenario->key.threads) : (double)s;
        if (s > 0 && lb_is_oversubscribed(scenario) && !lb_is_oversubscribed(facet.at[s - 1]))
            shade_from = fmin(shade_from, log2(scenario->cpus + 0.25));
    }
    const lb_strings locks = locks_to_draw(summary, facet, chosen);
    for (size_t i = 0; i < locks.count; i++) {
        struct lb_estimate *points = lb_add_series(&chart, lb_marked_name(facet, locks.at[i]),
                                                   lb_position(gallery->locks, locks.at[i]));
        for (size_t s = 0; s < facet.count; s++) {
            const struct lb_result *result = lb_measured_result(facet.at[s], locks.at[i]);
            if (result)
                points[s] = lb_result_estimate(result, metric);
        }
    }
    lb_sketch_lines(gallery, &chart, axis->title, positions, shade_from);
}

/* Waits and fairness say little about a lone thread, so such facets give way to any others. */
static lb_facets contended(lb_facets facets)
{
    lb_facets kept = {0};
    for (size_t i = 0; i < facets.count; i++)
        if (facets.at[i].at[facets.at[i].count - 1]->key.threads > 1)
            LB_PUSH(kept, facets.at[i]);
    return kept.count ? kept : facets;
}

void lb_add_curves(struct lb_gallery *gallery, const struct lb_summary *summary, lb_strings chosen)
{
    bool others_drawn = false;
    for (const struct axis *axis = axes; axis < axes + LB_COUNT(axes); axis++) {
        const lb_facets facets = lb_facets_along(summary, LB_ONLY(axis->dimension));
        for (enum lb_metric metric = 0; metric < LB_METRICS; metric++) {
            /*
             * The rate goes against every axis, and the rest against the first that the data
             * has.
             */
            if (!lb_metrics[metric].curves.name || (metric != LB_RATE && others_drawn))
                continue;
            const lb_facets some = metric == LB_RATE
                                       ? lb_some_of(facets, LB_MOST_OF_A_KIND, gallery)
                                       : lb_some_of(contended(facets), MOST_OF_A_METRIC, gallery);
            for (size_t i = 0; i < some.count; i++)
                sketch(gallery, summary, some.at[i], axis, metric, chosen);
        }
        others_drawn |= facets.count > 0;
    }
}
