#include "format/scenario.h"

#include <stdlib.h>

#include "base/wording.h"
#include "support/order.h"

bool lb_is_race(const struct lb_scenario_key *key)
{
    return lb_equal(key->workload, LB_PROGRAM);
}

bool lb_has_roles(const struct lb_scenario_key *key)
{
    return !isnan(key->readers);
}

/* The value of "NAME=VALUE" if it has that name, or NULL. */
static const char *value_in(const char *assignment, const char *parameter)
{
    const lb_strings halves = lb_split(assignment, '=');
    return halves.count == 2 && lb_equal(halves.at[0], parameter) ? halves.at[1] : NULL;
}

double lb_parameter_in(const struct lb_scenario_key *key, const char *parameter)
{
    if (!strstr(key->workload, parameter)) /* This spares most calls the split, which allocates. */
        return 0;
    const lb_strings parts = lb_split(key->workload, ':');
    for (size_t i = 1; i < parts.count; i++) {
        const char *value = value_in(parts.at[i], parameter);
        if (value)
            return strtod(value, NULL);
    }
    return 0;
}

struct lb_scenario_key lb_without_parameter(struct lb_scenario_key key, const char *parameter)
{
    const lb_strings parts = lb_split(key.workload, ':');
    lb_strings kept = {0};
    for (size_t i = 0; i < parts.count; i++)
        if (!value_in(parts.at[i], parameter))
            LB_PUSH(kept, parts.at[i]);
    key.workload = lb_join(kept, ":");
    return key;
}

bool lb_has_stall(const struct lb_scenario_key *key)
{
    return lb_parameter_in(key, LB_STALL) > 0;
}

const char *lb_work_text(const struct lb_scenario_key *key, enum lb_dimension dimension)
{
    const double ns = dimension == LB_HOLD ? key->hold_ns : key->think_ns;
    const bool overlapped = ns > 0 && key->work == LB_OVERLAPPED_WORK;
    return lb_format("%s%s", lb_exact_time(ns, " "), overlapped ? " (overlapped)" : "");
}

static const char *describe_measure(const struct lb_scenario_key *key)
{
    if (!*key->metric)
        return "wall time";
    return lb_format("metric %s%s", lb_shell_word(key->metric),
                     key->better == LB_LOWER_IS_BETTER ? " (lower is better)" : "");
}

static const char *describe(const struct lb_scenario_key *key, enum lb_dimension dimension)
{
    if (lb_is_race(key) && dimension >= LB_THREADS && dimension <= LB_THINK)
        return "";
    switch (dimension) {
    case LB_HOST:
        return key->host;
    case LB_LABEL:
        return key->label;
    case LB_COMMAND:
        return *key->load ? lb_format("%s, loaded by %s", key->command, key->load) : key->command;
    case LB_WORKLOAD:
        return lb_is_race(key) ? describe_measure(key) : key->workload;
    case LB_THREADS:
        return lb_has_roles(key) ? "" : lb_counted((size_t)key->threads, "thread");
    case LB_MIX:
        if (!lb_has_roles(key))
            return lb_format("%.15g%% reads", key->read_pct);
        return lb_format("%s : %s", lb_counted((size_t)key->readers, "reader"),
                         lb_counted((size_t)key->writers, "writer"));
    case LB_HOLD:
        return key->hold_ns > 0 ? lb_format("hold %s", lb_work_text(key, LB_HOLD)) : "";
    case LB_THINK:
        return key->think_ns > 0 ? lb_format("think %s", lb_work_text(key, LB_THINK)) : "";
    case LB_PIN:
        return lb_format("pin %s", key->pin);
    default:
        return lb_format("CPUs %.40s%s", key->cpus, strlen(key->cpus) > 40 ? "..." : "");
    }
}

const char *lb_describe_scenario(const struct lb_scenario_key *key, uint32_t dimensions)
{
    lb_strings parts = {0};
    for (enum lb_dimension dimension = 0; dimension < LB_DIMENSIONS; dimension++) {
        const char *part = dimensions & LB_ONLY(dimension) ? describe(key, dimension) : "";
        if (*part)
            LB_PUSH(parts, part);
    }
    return lb_one_line(lb_join(parts, ", "));
}

/* Older releases did busy work differently, so the kind of work is part of a scenario. */
static int compare_work(double a_ns, enum lb_work a, double b_ns, enum lb_work b)
{
    const int order = lb_compare_numbers(a_ns, b_ns);
    return order || a_ns <= 0 ? order : lb_compare_numbers(a, b);
}

static int compare_in(const struct lb_scenario_key *a, const struct lb_scenario_key *b,
                      enum lb_dimension dimension)
{
    switch (dimension) {
    case LB_HOST:
        return strcmp(a->host, b->host);
    case LB_LABEL:
        return strcmp(a->label, b->label);
    case LB_COMMAND: {
        const int order = strverscmp(a->command, b->command);
        return order ? order : strverscmp(a->load, b->load);
    }
    case LB_WORKLOAD: {
        int order = strverscmp(a->workload, b->workload);
        order = order ? order : strcmp(a->metric, b->metric);
        return order ? order : lb_compare_numbers(a->better, b->better);
    }
    case LB_THREADS:
        return lb_compare_numbers(a->threads, b->threads);
    case LB_MIX: {
        const int by_writers = lb_compare_numbers(a->writers, b->writers);
        const int by_readers = lb_compare_numbers(a->readers, b->readers);
        if (by_writers)
            return by_writers;
        return by_readers ? by_readers : lb_compare_numbers(a->read_pct, b->read_pct);
    }
    case LB_HOLD:
        return compare_work(a->hold_ns, a->work, b->hold_ns, b->work);
    case LB_THINK:
        return compare_work(a->think_ns, a->work, b->think_ns, b->work);
    case LB_PIN:
        return strcmp(a->pin, b->pin);
    default:
        return strverscmp(a->cpus, b->cpus);
    }
}

int lb_compare_scenarios(const struct lb_scenario_key *a, const struct lb_scenario_key *b,
                         uint32_t dimensions)
{
    static const enum lb_dimension precedence[LB_DIMENSIONS] = {
        LB_HOST, LB_LABEL, LB_WORKLOAD, LB_COMMAND, LB_PIN,
        LB_HOLD, LB_THINK, LB_THREADS,  LB_MIX,     LB_CPUS};
    int order = 0;
    for (size_t i = 0; !order && i < LB_DIMENSIONS; i++)
        if (dimensions & LB_ONLY(precedence[i]))
            order = compare_in(a, b, precedence[i]);
    return order;
}
