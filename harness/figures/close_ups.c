/* Bars for every lock: in a single scenario, or across pin policies, hosts or labels. */
#include "figures/charts.h"
#include "figures/facets.h"
#include "figures/figures.h"

enum { MOST_SIDE_BY_SIDE = 6, MOST_CLOSE_UPS = 6 };

struct bar {
    enum lb_metric metric; /* LB_METRICS stands for the throughput itself */
    const char *name;
};

static const struct view {
    const char *name, *heading, *quantity;
    enum lb_unit unit;
    enum lb_section section;
    struct bar bars[2];
} views[] = {
    {"roles",
     "Reads against writes",
     "Rate",
     LB_PER_SECOND,
     LB_STARVATION,
     {{LB_READ_RATE, "reads"}, {LB_WRITE_RATE, "writes"}}},
    {"longest-wait",
     "Longest wait",
     "Wait",
     LB_NANOSECONDS,
     LB_STARVATION,
     {{LB_READ_WAITS + LB_LONGEST, "readers"}, {LB_WRITE_WAITS + LB_LONGEST, "writers"}}},
    {"p99",
     "p99 wait (missing: too few samples)",
     "Wait",
     LB_NANOSECONDS,
     LB_LATENCY,
     {{LB_READ_WAITS + LB_P99, "readers"}, {LB_WRITE_WAITS + LB_P99, "writers"}}},
    {"rate", "Throughput", "Throughput", LB_PER_SECOND, LB_THROUGHPUT, {{LB_METRICS, ""}}},
    {"jain", "Fairness", "Jain's index", LB_INDEX, LB_COST, {{LB_FAIRNESS, ""}}},
    {"per-cpu",
     "Throughput per CPU-second",
     "Work",
     LB_PER_CPU,
     LB_COST,
     {{LB_PER_CPU_SECOND, ""}}},
};

static const char *row_label(lb_facet facet, const struct lb_cell *cell)
{
    const char *remark = NULL;
    if (cell->status != LB_OK)
        remark = lb_status_names[cell->status];
    else if (cell->starved[LB_READ] || cell->starved[LB_WRITE])
        remark = cell->starved[LB_WRITE] ? "STARVES WRITERS" : "STARVES READERS";
    return lb_format("%s%s%s", lb_marked_name(facet, cell->lock), remark ? ": " : "",
                     remark ? remark : "");
}

static void sketch_close_up(struct lb_gallery *gallery, const struct lb_summary *summary,
                            lb_facet single, const struct view *view)
{
    const struct lb_group *group = single.at[0];
    struct lb_chart chart = {.figure = {.section = view->section,
                                        .name = view->name,
                                        .heading = view->heading,
                                        .subheading = lb_facet_title(summary, single, 0)},
                             .quantity = view->quantity,
                             .unit = view->unit};
    size_t *styles = LB_NEW(size_t, group->cells.count);
    for (size_t i = 0; i < group->cells.count; i++) {
        LB_PUSH(chart.labels, row_label(single, &group->cells.at[i]));
        styles[i] = lb_position(gallery->locks, group->cells.at[i].lock);
    }
    for (const struct bar *bar = view->bars; bar < view->bars + 2 && bar->name; bar++) {
        struct lb_estimate *points = lb_add_series(&chart, bar->name, 0);
        for (size_t i = 0; i < group->cells.count; i++) {
            const struct lb_cell *cell = &group->cells.at[i];
            points[i] =
                bar->metric == LB_METRICS ? cell->rate : lb_exactly(cell->metric[bar->metric]);
        }
    }
    lb_sketch_bars(gallery, &chart, chart.series.count == 1 ? styles : NULL);
}

/* Scenarios with roles, and those that lie on no curve, are shown one by one. */
static void add_single_scenarios(struct lb_gallery *gallery, const struct lb_summary *summary)
{
    bool *on_curve = LB_NEW(bool, summary->groups.count);
    for (enum lb_dimension along = LB_THREADS; along <= LB_THINK; along++) {
        const lb_facets facets = lb_facets_along(summary, LB_ONLY(along));
        for (size_t i = 0; i < facets.count; i++)
            for (size_t g = 0; g < facets.at[i].count; g++)
                on_curve[facets.at[i].at[g] - summary->groups.at] = true;
    }
    const lb_facet all = lb_whole_facet(summary);
    lb_facets singles = {0};
    for (size_t g = 0; g < all.count; g++)
        if (!on_curve[g] || lb_has_roles(&all.at[g]->scenario))
            LB_PUSH(singles, ((lb_facet){.at = &all.at[g], .count = 1}));
    singles = lb_some_of(singles, MOST_CLOSE_UPS, gallery);
    for (size_t i = 0; i < singles.count; i++) {
        const bool roles = lb_has_roles(&singles.at[i].at[0]->scenario);
        for (const struct view *view = views; view < views + LB_COUNT(views); view++)
            if (view->section != (roles ? LB_THROUGHPUT : LB_STARVATION))
                sketch_close_up(gallery, summary, singles.at[i], view);
    }
}

static void sketch_side_by_side(struct lb_gallery *gallery, const struct lb_summary *summary,
                                lb_facet facet, uint32_t free)
{
    struct lb_chart chart = {.figure = {.section = LB_SIDE_BY_SIDE,
                                        .name = "side-by-side",
                                        .heading = "Throughput side by side",
                                        .subheading = lb_facet_title(summary, facet, free)},
                             .quantity = "Throughput",
                             .unit = LB_PER_SECOND};
    const lb_strings locks = lb_locks_by_merit(summary, facet);
    for (size_t i = 0; i < locks.count; i++)
        LB_PUSH(chart.labels, lb_marked_name(facet, locks.at[i]));
    for (size_t g = 0; g < facet.count; g++) {
        const char *name = lb_describe_scenario(&facet.at[g]->scenario, free);
        struct lb_estimate *points = lb_add_series(&chart, *name ? name : "(no label)", 0);
        for (size_t i = 0; i < locks.count; i++)
            if (lb_measured_cell(facet.at[g], locks.at[i]))
                points[i] = lb_measured_cell(facet.at[g], locks.at[i])->rate;
    }
    lb_sketch_bars(gallery, &chart, NULL);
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
