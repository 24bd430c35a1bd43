/* Bar charts of Google Benchmark output: one for each family, the part of a name before a '/'. */
#include <libgen.h>
#include <math.h>

#include "base/message.h"
#include "figures/charts.h"
#include "figures/figures.h"

struct benchmark {
    const char *name; /* within its family */
    LB_LIST(double) times;
    double reported_median;
};

struct family {
    const char *name;
    LB_LIST(struct benchmark) members;
};

/* Our own counters if they are there, since the meaning of real_time under threads has changed. */
static double nanoseconds_of(const json_t *run, const char *path)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    static const char *const counters[] = {"latency_ns", "ns_per_op"};
    for (size_t i = 0; i < LB_COUNT(counters); i++)
        if (json_is_number(json_object_get(run, counters[i])))
            return json_number_value(json_object_get(run, counters[i]));
    const json_t *time = json_object_get(run, "real_time");
    for (size_t i = 0; json_is_number(time) && i < LB_COUNT(units); i++)
        if (lb_equal(lb_json_text(run, "time_unit"), units[i]))
            return json_number_value(time) * pow(1000, (double)i);
    lb_die(LB_EXIT_USAGE, "%s: benchmark '%s' has no real_time with a known time_unit", path,
           lb_one_line(lb_json_text(run, "name")));
}

static struct benchmark *member_named(struct family *family, const char *name)
{
    for (size_t i = 0; i < family->members.count; i++)
        if (lb_equal(family->members.at[i].name, name))
            return &family->members.at[i];
    LB_PUSH(family->members, ((struct benchmark){.name = name, .reported_median = NAN}));
    return &family->members.at[family->members.count - 1];
}

static const char *without_real_time(const char *name)
{
    const char *suffix = strstr(name, "/real_time");
    return suffix ? lb_format("%.*s%s", (int)(suffix - name), name, suffix + strlen("/real_time"))
                  : name;
}

static void sketch_family(struct lb_gallery *gallery, const struct family *family, const char *path)
{
    struct lb_chart chart = {
        .figure = {.section = LB_MICRO,
                   .name = "micro",
                   .heading = lb_format("Micro-benchmark: %s", lb_label(family->name)),
                   .subheading = lb_format("%s. Shorter is better.",
                                           lb_one_line(basename(lb_format("%s", path))))},
        .quantity = "Time per operation",
        .unit = LB_NANOSECONDS};
    size_t *styles = LB_NEW(size_t, family->members.count);
    for (size_t i = 0; i < family->members.count; i++) {
        const char *name = family->members.at[i].name;
        LB_PUSH(chart.labels, lb_label(name));
        styles[i] = lb_add_once(&gallery->locks, lb_split(name, '/').at[0]);
    }
    struct lb_estimate *points = lb_add_series(&chart, "", 0);
    for (size_t i = 0; i < family->members.count; i++) {
        const struct benchmark *member = &family->members.at[i];
        points[i] = member->times.count ? lb_median(member->times.at, member->times.count)
                                        : lb_exactly(member->reported_median);
    }
    lb_sketch_bars(gallery, &chart, styles);
}

void lb_add_micro(struct lb_gallery *gallery, const struct lb_document *document,
                  lb_strings *failures)
{
    const json_t *runs = json_object_get(document->json, "benchmarks");
    struct family *families = LB_NEW(struct family, json_array_size(runs));
    lb_strings family_names = {0};
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *aggregate = lb_json_text(run, "aggregate_name");
        const char *name = without_real_time(
            lb_json_text(run, json_object_get(run, "run_name") ? "run_name" : "name"));
        if (json_is_true(json_object_get(run, "error_occurred"))) {
            lb_add_once(failures, lb_format("%s: %s.", name, lb_json_text(run, "error_message")));
            continue;
        }
        if (*aggregate && !lb_equal(aggregate, "median"))
            continue;
        const char *slash = strchrnul(name, '/');
        const char *family_name = lb_copy(name, (size_t)(slash - name));
        struct family *family = &families[lb_add_once(&family_names, family_name)];
        family->name = family_name;
        struct benchmark *member = member_named(family, *slash ? slash + 1 : name);
        if (*aggregate)
            member->reported_median = nanoseconds_of(run, document->path);
        else
            LB_PUSH(member->times, nanoseconds_of(run, document->path));
    }
    for (size_t i = 0; i < family_names.count; i++)
        sketch_family(gallery, &families[i], document->path);
}
