/* A line for each lock, against read share, threads, hold or think. */
#include <math.h>

#include "reading/figures/charts.h"
#include "reading/figures/facets.h"
#include "reading/figures/figures.h"
#include "reading/stats/rank.h"

enum { MOST_LINES = 8, MOST_OF_A_METRIC = 4 };

static const struct axis {
    enum lb_dimension dimension;
    const char *name, *noun, *title, *unit;
} axes[] = {
    {LB_MIX, "reads", "read share", LB_READ_SHARE_AXIS, "% reads"},
    {LB_THREADS, "threads", "threads", "Threads (log scale)", " threads"},
    {LB_HOLD, "hold", "hold time", "Work inside the lock (steps evenly spaced)", " hold"},
    {LB_THINK, "think", "think time", "Work outside the lock (steps evenly spaced)", " think"},
};

/* The five textbook locks that lockbench was made to compare. */
static const lb_strings classics = {
    .at = (const char *[]){"terekhov", "terekhov-bitmask", "cas-spin", "sem-reader", "mutex"},
    .count = 5};

void lb_assign_styles(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    const lb_strings locks = lb_locks_by_merit(summary, lb_whole_facet(summary));
    LB_PUSH(gallery->locks, summary->baseline);
    /* The classics come last and in a row, which gives them five different colours. */
    for (size_t i = 0; i < locks.count; i++)
        if (!lb_contains(classics, locks.at[i]))
            lb_add_once(&gallery->locks, locks.at[i]);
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
    return lb_those_in(by_merit, picked);
}

static const char *tick_label(const struct lb_scenario_key *key, enum lb_dimension dimension)
{
    if (dimension == LB_HOLD || dimension == LB_THINK)
        return lb_work_text(key, dimension);
    return lb_format("%.15g", dimension == LB_MIX ? key->read_pct : key->threads);
}

struct curves {
    const struct lb_summary *summary;
    lb_facet facet;
    const struct axis *axis;
    enum lb_metric metric;
    struct lb_figure figure;
};

static struct curves curves_of(const struct lb_summary *summary, lb_facet facet,
                               const struct axis *axis, enum lb_metric metric)
{
    const struct lb_metric_spec *spec = &lb_metrics[metric];
    const uint32_t free = LB_ONLY(axis->dimension);
    const bool has_intervals = metric == LB_RATE && facet.at[0]->rounds >= LB_FEWEST_ROUNDS;
    const struct lb_figure figure = {
        .section = spec->section,
        .topic = lb_topic_of(summary, facet, free, spec->curves.heading),
        .name = lb_format("%s-%s", spec->curves.name, axis->name),
        .heading = lb_format("%s against %s", spec->curves.heading, axis->noun),
        .subheading = lb_format("%s. Medians%s.", lb_facet_title(summary, facet, free),
                                has_intervals ? ", 95% intervals" : "")};
    return (struct curves){summary, facet, axis, metric, figure};
}

static void sketch_locks(struct lb_gallery *gallery, const struct curves *curves, lb_strings locks)
{
    const lb_facet facet = curves->facet;
    const struct axis *axis = curves->axis;
    struct lb_chart chart = {.figure = curves->figure,
                             .quantity = lb_metrics[curves->metric].curves.quantity,
                             .unit = lb_metrics[curves->metric].unit,
                             .label_unit = axis->unit};
    double *positions = LB_NEW(double, facet.count);
    double shade_from = NAN;
    for (size_t s = 0; s < facet.count; s++) {
        const struct lb_scenario_summary *scenario = facet.at[s];
        LB_PUSH(chart.labels, tick_label(&scenario->key, axis->dimension));
        positions[s] = axis->dimension == LB_THREADS ? log2(scenario->key.threads) : (double)s;
        if (s > 0 && lb_is_oversubscribed(scenario) && !lb_is_oversubscribed(facet.at[s - 1]))
            shade_from = fmin(shade_from, log2(scenario->cpus + 0.25));
    }
    for (size_t i = 0; i < locks.count; i++) {
        struct lb_estimate *points = lb_add_series(&chart, lb_marked_name(facet, locks.at[i]),
                                                   lb_position(gallery->locks, locks.at[i]));
        for (size_t s = 0; s < facet.count; s++) {
            const struct lb_result *result = lb_measured_result(facet.at[s], locks.at[i]);
            if (result)
                points[s] = lb_result_estimate(result, curves->metric);
        }
    }
    lb_sketch_lines(gallery, &chart, axis->title, positions, shade_from);
}

/* Where that leaves locks out, a fuller figure follows. */
static void sketch(struct lb_gallery *gallery, struct curves curves, lb_strings chosen)
{
    const lb_strings all = lb_locks_by_merit(curves.summary, curves.facet);
    const lb_strings some = locks_to_draw(curves.summary, curves.facet, chosen);
    const size_t before = gallery->figures.count;
    sketch_locks(gallery, &curves, some);
    curves.figure.is_fuller = true;
    if (some.count < all.count && gallery->figures.count > before)
        sketch_locks(gallery, &curves, all);
}

/*
 * Figures are ordered by their number of points. Among equals, those with several threads, a CPU
 * for each, and reads near 90% come first.
 */
static double interest_of(lb_facet facet)
{
    const struct lb_scenario_summary *last = facet.at[facet.count - 1];
    const double contention = last->key.threads < 2 ? 0 : lb_is_oversubscribed(last) ? 1 : 2;
    return 1000 * (double)facet.count + 200 * contention - fabs(last->key.read_pct - 90);
}

static void add_classics(struct lb_gallery *gallery, const struct lb_summary *summary,
                         lb_facets facets, const struct axis *axis)
{
    const lb_facet *best = NULL;
    for (size_t i = 0; i < facets.count; i++)
        if (lb_those_in(lb_locks_by_merit(summary, facets.at[i]), classics).count > 1 &&
            (!best || interest_of(facets.at[i]) > interest_of(*best)))
            best = &facets.at[i];
    if (!best)
        return;
    struct curves curves = curves_of(summary, *best, axis, LB_RATE);
    curves.figure.section = LB_CLASSICS;
    curves.figure.name = lb_format("classics-%s", axis->name);
    curves.figure.heading = lb_format("The classic locks against %s", axis->noun);
    sketch(gallery, curves, classics);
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
             * Throughput is drawn against every axis that varies. Other metrics get only the first
             * of those.
             */
            if (!lb_metrics[metric].curves.name || (metric != LB_RATE && others_drawn))
                continue;
            const lb_facets some = metric == LB_RATE
                                       ? lb_some_of(facets, LB_MOST_OF_A_KIND, gallery)
                                       : lb_some_of(contended(facets), MOST_OF_A_METRIC, gallery);
            for (size_t i = 0; i < some.count; i++)
                sketch(gallery, curves_of(summary, some.at[i], axis, metric), chosen);
        }
        if (axis->dimension == LB_MIX || axis->dimension == LB_THREADS)
            add_classics(gallery, summary, facets, axis);
        others_drawn |= facets.count > 0;
    }
}
