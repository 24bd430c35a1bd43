/* Bar charts of Google Benchmark output: one for each family, the part of a name before a '/'. */
#include "reading/figures/charts.h"
#include "reading/figures/figures.h"

static const char *family_of(const char *name)
{
    return lb_copy(name, strcspn(name, "/"));
}

static void sketch_family(struct lb_gallery *gallery, const struct lb_micro_file *file,
                          const char *family)
{
    struct lb_chart chart = {
        .figure = {.section = LB_MICRO,
                   .topic = {"Micro-benchmarks", "all", lb_label(family)},
                   .name = "micro",
                   .heading = lb_format("Micro-benchmark: %s", lb_label(family)),
                   .subheading =
                       lb_format("%s. Shorter is better.", lb_one_line(basename(file->path)))},
        .quantity = "Time per operation",
        .unit = LB_NANOSECONDS};
    size_t *styles = LB_NEW(size_t, file->results.count);
    struct lb_estimate *times = LB_NEW(struct lb_estimate, file->results.count);
    for (size_t i = 0; i < file->results.count; i++) {
        const struct lb_micro_times *result = &file->results.at[i];
        if (!lb_equal(family_of(result->name), family))
            continue;
        const char *slash = strchr(result->name, '/');
        const char *member = slash ? slash + 1 : result->name;
        styles[chart.labels.count] = lb_add_once(&gallery->locks, family_of(member));
        times[chart.labels.count] = result->times.count
                                        ? lb_median(result->times.at, result->times.count)
                                        : lb_exactly(result->reported_median_ns);
        LB_PUSH(chart.labels, lb_label(member));
    }
    memcpy(lb_add_series(&chart, "", 0), times, chart.labels.count * sizeof(*times));
    lb_sketch_bars(gallery, &chart, styles);
}

void lb_add_micro(struct lb_gallery *gallery, const struct lb_micro_file *file)
{
    lb_strings families = {0};
    for (size_t i = 0; i < file->results.count; i++)
        lb_add_once(&families, family_of(file->results.at[i].name));
    for (size_t i = 0; i < families.count; i++)
        sketch_family(gallery, file, families.at[i]);
}
