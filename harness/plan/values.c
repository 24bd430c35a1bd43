#include "plan/values.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static const char digits[] = "0123456789";

bool lb_parse_count(const char *text, uint64_t min, uint64_t max, uint64_t *count)
{
    if (!*text || text[strspn(text, digits)])
        return false;
    errno = 0;
    *count = strtoull(text, NULL, 10);
    return errno == 0 && *count >= min && *count <= max;
}

/* Plain decimals only, as strtod alone would take signs, hex and "nan". Returns what follows. */
static const char *parse_decimal(const char *text, double *value)
{
    const size_t whole = strspn(text, digits);
    const size_t fraction = text[whole] == '.' ? strspn(text + whole + 1, digits) : 0;
    const size_t length = whole + (fraction ? fraction + 1 : 0);
    *value = strtod(lb_copy(text, length), NULL);
    return length ? text + length : NULL;
}

bool lb_parse_percent(const char *text, double *percent)
{
    const char *rest = parse_decimal(text, percent);
    return rest && (!*rest || lb_equal(rest, "%")) && *percent <= 100;
}

bool lb_parse_duration(const char *text, uint64_t min, uint64_t max, uint64_t *ns)
{
    static const struct {
        const char *name;
        double ns;
    } units[] = {{"ns", 1},  {"us", 1e3}, {"\u00b5s", 1e3}, {"\u03bcs", 1e3}, {"ms", 1e6},
                 {"s", 1e9}, {"m", 6e10}, {"min", 6e10},    {"h", 3.6e12}};
    double value;
    const char *unit = parse_decimal(text, &value);
    for (size_t i = 0; unit && i < LB_COUNT(units); i++) {
        if (!lb_equal(unit + strspn(unit, " "), units[i].name) && (*unit || value > 0))
            continue;
        const double exact = value * units[i].ns;
        if (exact < (double)min - 0.5 || exact > (double)max ||
            fabs(exact - round(exact)) > exact * 1e-12)
            return false;
        *ns = (uint64_t)round(exact);
        return true;
    }
    return false;
}

bool lb_parse_pair(const char *text, char separator, uint32_t max, uint32_t pair[2])
{
    const lb_strings halves = lb_split(text, separator);
    for (size_t i = 0; i < 2; i++) {
        uint64_t half;
        if (halves.count != 2 || !lb_parse_count(halves.at[i], 0, max, &half))
            return false;
        pair[i] = (uint32_t)half;
    }
    return true;
}

bool lb_parse_ranges(const char *text, uint32_t min, uint32_t max, lb_numbers *numbers)
{
    const lb_strings items = lb_split(text, ',');
    *numbers = (lb_numbers){0};
    for (size_t i = 0; i < items.count; i++) {
        const char *item = items.at[i];
        uint32_t range[2];
        if (!lb_parse_pair(strchr(item, '-') ? item : lb_format("%s-%s", item, item), '-', max,
                           range) ||
            range[0] < min || range[0] > range[1] ||
            numbers->count + (range[1] - range[0]) > LB_MAX_CPU)
            return false;
        for (uint64_t number = range[0]; number <= range[1]; number++)
            LB_PUSH(*numbers, (uint32_t)number);
    }
    return true;
}

lb_strings lb_split_workloads(const char *text)
{
    const lb_strings pieces = lb_split(text, ',');
    lb_strings workloads = {0};
    for (size_t i = 0; i < pieces.count; i++) {
        const char *piece = pieces.at[i];
        if (workloads.count > 0 && piece[strcspn(piece, ":=")] == '=') {
            const char **last = &workloads.at[workloads.count - 1];
            *last = lb_format("%s:%s", *last, piece);
        } else {
            LB_PUSH(workloads, piece);
        }
    }
    return workloads;
}

static lb_strings choices_of(const struct lb_parameter *parameter)
{
    lb_strings choices = {0};
    for (size_t i = 0; i <= parameter->max; i++)
        LB_PUSH(choices, parameter->choices[i]);
    return choices;
}

static const char *accepted_values(const struct lb_parameter *parameter)
{
    return parameter->choices
               ? lb_join(choices_of(parameter), " or ")
               : lb_format("%" PRIu64 " to %" PRIu64, parameter->min, parameter->max);
}

const char *lb_describe_parameters(const struct lb_workload_type *type)
{
    lb_strings described = {0};
    for (size_t i = 0; i < LB_MAX_PARAMETERS && type->parameters[i].name; i++) {
        const struct lb_parameter *parameter = &type->parameters[i];
        const char *fallback = parameter->choices ? parameter->choices[parameter->fallback]
                                                  : lb_format("%" PRIu64, parameter->fallback);
        LB_PUSH(described,
                lb_format("%s=%s (%s)", parameter->name, fallback, accepted_values(parameter)));
    }
    return lb_join(described, ", ");
}

static const char *set_parameter(struct lb_workload *workload, const char *setting, bool given[])
{
    const struct lb_workload_type *type = workload->type;
    const lb_strings halves = lb_split(setting, '=');
    lb_strings names = {0};
    for (size_t i = 0; i < LB_MAX_PARAMETERS && type->parameters[i].name; i++)
        LB_PUSH(names, type->parameters[i].name);
    const size_t index = lb_position(names, halves.at[0]);
    if (index == names.count)
        return lb_format("%s has no parameter '%s'%s; it takes %s", type->name, halves.at[0],
                         lb_suggestion(halves.at[0], names, ""),
                         names.count ? lb_describe_parameters(type) : "none");
    const struct lb_parameter *parameter = &type->parameters[index];
    if (given[index])
        return lb_format("%s is given twice", parameter->name);
    given[index] = true;
    const char *text = halves.count == 2 ? halves.at[1] : "";
    uint64_t *value = &workload->values[index];
    if (parameter->choices ? (*value = lb_position(choices_of(parameter), text)) <= parameter->max
                           : lb_parse_count(text, parameter->min, parameter->max, value))
        return NULL;
    return lb_format("'%s': %s takes %s", setting, parameter->name, accepted_values(parameter));
}

const char *lb_parse_workload(const char *text, struct lb_workload *workload)
{
    const lb_strings parts = lb_split(text, ':');
    lb_strings names = {0};
    for (size_t i = 0; lb_workload_at(i); i++)
        LB_PUSH(names, lb_workload_at(i)->name);
    const struct lb_workload_type *type = lb_workload_at(lb_position(names, parts.at[0]));
    if (!type)
        return lb_format("unknown workload '%s'%s; there are %s", parts.at[0],
                         lb_suggestion(parts.at[0], names, ""), lb_join(names, ", "));
    *workload = lb_workload_defaults(type);
    bool given[LB_MAX_PARAMETERS] = {false};
    const char *problem = NULL;
    for (size_t i = 1; !problem && i < parts.count; i++)
        problem = set_parameter(workload, parts.at[i], given);
    return problem;
}
