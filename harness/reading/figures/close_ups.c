/* Bars for every lock: in a single scenario, or across pin policies, hosts or labels. */
#include "reading/figures/charts.h"
#include "reading/figures/facets.h"
#include "reading/figures/figures.h"
#include "reading/stats/figure.h"
#include "reading/stats/stalls.h"

enum { MOST_SIDE_BY_SIDE = 6, MOST_CLOSE_UPS = 6 };

static const char *row_label(lb_facet facet, const struct lb_result *result)
{
    const char *remark = NULL;
    if (result->status != LB_OK)
        remark = lb_status_names[result->status];
    else if (lb_starves(result))
        remark = result->starved[LB_WRITE] ? "STARVES WRITERS" : "STARVES READERS";
    else if (lb_stall_effect_in(result) > LB_WRITERS_GO_ON)
        remark = lb_stall_effect_names[lb_stall_effect_in(result)];
    return lb_format("%s%s%s", lb_marked_name(facet, result->lock), remark ? ": " : "",
                     remark ? remark : "");
}

/* The figure of the metric `first`, with any later ones that join it. */
static void sketch_close_up(struct lb_gallery *gallery, const struct lb_summary *summary,
                            lb_facet single, enum lb_metric first)
{
    const struct lb_metric_spec *spec = &lb_metrics[first];
    const struct lb_scenario_summary *scenario = single.at[0];
    struct lb_chart chart = {
        .figure = {.section = spec->section,
                   .topic = lb_topic_of(summary, single, 0, spec->bars.heading),
                   .name = spec->bars.name,
                   .heading = spec->bars.heading,
                   .subheading = lb_facet_title(summary, single, 0)},
        .quantity = spec->bars.quantity,
        .unit = spec->unit};
    const bool is_race_figure = first == LB_RATE && lb_is_race(&scenario->key);
    if (is_race_figure) {
        const struct lb_measure measure = lb_measure_of(&scenario->key);
        chart.figure.section = LB_PROGRAMS;
        chart.figure.heading = chart.quantity = measure.quantity;
        chart.unit = measure.unit;
    }
    size_t *styles = LB_NEW(size_t, scenario->results.count);
    for (size_t i = 0; i < scenario->results.count; i++) {
        LB_PUSH(chart.labels, row_label(single, &scenario->results.at[i]));
        styles[i] = lb_position(gallery->locks, scenario->results.at[i].lock);
    }
    for (enum lb_metric metric = first; metric < LB_METRICS; metric++) {
        const struct lb_metric_spec *member = &lb_metrics[metric];
        if (!member->bars.name || !lb_equal(member->bars.name, chart.figure.name))
            continue;
        struct lb_estimate *points = lb_add_series(&chart, member->series ? member->series : "", 0);
        for (size_t i = 0; i < scenario->results.count; i++)
            points[i] = is_race_figure ? lb_shown(&scenario->key, scenario->results.at[i].rate)
                                       : lb_result_estimate(&scenario->results.at[i], metric);
    }
    lb_sketch_bars(gallery, &chart, styles);
}

/* Scenarios with roles or a stall, and those that lie on no curve, are shown one by one. */
static void add_single_scenarios(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    bool *on_curve = LB_NEW(bool, summary->scenarios.count);
    for (enum lb_dimension along = LB_THREADS; along <= LB_THINK; along++) {
        const lb_facets facets = lb_facets_along(summary, LB_ONLY(along));
        for (size_t i = 0; i < facets.count; i++)
            for (size_t s = 0; s < facets.at[i].count; s++)
                on_curve[facets.at[i].at[s] - summary->scenarios.at] = true;
    }
    const lb_facet all = lb_whole_facet(summary);
    lb_facets singles = {0};
    for (size_t s = 0; s < all.count; s++)
        if (!on_curve[s] || lb_has_roles(&all.at[s]->key) || lb_has_stall(&all.at[s]->key))
            LB_PUSH(singles, ((lb_facet){.at = &all.at[s], .count = 1}));
    singles = lb_some_of(singles, MOST_CLOSE_UPS, gallery);
    for (size_t i = 0; i < singles.count; i++) {
        const bool roles = lb_has_roles(&singles.at[i].at[0]->key);
        const bool stalls = lb_has_stall(&singles.at[i].at[0]->key);
        /* Roles get each side's rate in place of the total. A mix has no starvation to show. */
        const enum lb_section pointless = roles ? LB_THROUGHPUT : LB_STARVATION;
        for (enum lb_metric metric = 0; metric < LB_METRICS; metric++)
            if (lb_metrics[metric].bars.heading && lb_metrics[metric].section != pointless &&
                (!stalls || lb_metrics[metric].section == LB_STALLED))
                sketch_close_up(gallery, summary, singles.at[i], metric);
    }
}

static void sketch_side_by_side(struct lb_gallery *gallery, const struct lb_summary *summary,
                                lb_facet facet, uint32_t free)
{
    const struct lb_measure measure = lb_measure_of(&facet.at[0]->key);
    struct lb_chart chart = {.figure = {.section = LB_SIDE_BY_SIDE,
                                        .topic = lb_topic_of(summary, facet, free, "Side by side"),
                                        .name = "side-by-side",
                                        .heading = lb_format("%s side by side", measure.quantity),
                                        .subheading = lb_facet_title(summary, facet, free)},
                             .quantity = measure.quantity,
                             .unit = measure.unit};
    const lb_strings locks = lb_locks_by_merit(summary, facet);
    size_t *styles = LB_NEW(size_t, locks.count);
    for (size_t i = 0; i < locks.count; i++) {
        LB_PUSH(chart.labels, lb_marked_name(facet, locks.at[i]));
        styles[i] = lb_position(gallery->locks, locks.at[i]);
    }
    for (size_t s = 0; s < facet.count; s++) {
        const char *name = lb_describe_scenario(&facet.at[s]->key, free);
        struct lb_estimate *points = lb_add_series(&chart, *name ? name : "(no label)", 0);
        for (size_t i = 0; i < locks.count; i++)
            if (lb_measured_result(facet.at[s], locks.at[i]))
                points[i] =
                    lb_shown(&facet.at[s]->key, lb_measured_result(facet.at[s], locks.at[i])->rate);
    }
    lb_sketch_bars(gallery, &chart, styles);
}

void lb_add_close_ups(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    add_single_scenarios(gallery, summary);
    const uint32_t free = summary->varying & (LB_ONLY(LB_HOST) | LB_ONLY(LB_LABEL) |
                                              LB_ONLY(LB_PIN) | LB_ONLY(LB_CPUS));
    const lb_facets facets = lb_facets_along(summary, free);
    lb_facets parts = {0};
    for (size_t i = 0; i < facets.count; i++) {
        for (size_t first = 0; first < facets.at[i].count; first += MOST_SIDE_BY_SIDE) {
            const lb_facet part = {.at = facets.at[i].at + first,
                                   .count = LB_MIN(facets.at[i].count - first, MOST_SIDE_BY_SIDE)};
            LB_PUSH(parts, part);
        }
    }
    parts = lb_some_of(parts, LB_MOST_OF_A_KIND, gallery);
    for (size_t i = 0; i < parts.count; i++)
        sketch_side_by_side(gallery, summary, parts.at[i], free);
}
