#include "measuring/plan/workloads.h"

#include <inttypes.h>

#include "base/wording.h"
#include "format/scenario.h"
#include "options/values.h"
#include "support/clock.h"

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
    LB_PUSH(described, LB_STALL "=0 (a time, as in 20ms)");
    return lb_join(described, ", ");
}

static const char *set_parameter(struct lb_workload *workload, const char *setting, bool given[])
{
    const struct lb_workload_type *type = workload->type;
    const lb_strings halves = lb_split(setting, '=');
    lb_strings names = {0};
    for (size_t i = 0; i < LB_MAX_PARAMETERS && type->parameters[i].name; i++)
        LB_PUSH(names, type->parameters[i].name);
    LB_PUSH(names, LB_STALL); /* Every workload has it. */
    const size_t index = lb_position(names, halves.at[0]);
    if (index == names.count)
        return lb_format("%s has no parameter '%s'%s; it takes %s", type->name, halves.at[0],
                         lb_suggestion(halves.at[0], names, ""), lb_describe_parameters(type));
    if (given[index])
        return lb_format("%s is given twice", names.at[index]);
    given[index] = true;
    const char *text = halves.count == 2 ? halves.at[1] : "";
    if (index == names.count - 1)
        return lb_parse_duration(text, 0, 3600 * LB_SECOND, &workload->stall_ns)
                   ? NULL
                   : lb_format("'%s': " LB_STALL
                               " takes 0, or a time up to 1h with its unit, as in 20ms",
                               setting);
    const struct lb_parameter *parameter = &type->parameters[index];
    uint64_t *value = &workload->values[index];
    if (parameter->choices && lb_contains(choices_of(parameter), text)) {
        *value = lb_position(choices_of(parameter), text);
        return NULL;
    }
    if (!parameter->choices && lb_parse_count(text, parameter->min, parameter->max, value))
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
    bool given[LB_MAX_PARAMETERS + 1] = {false};
    const char *problem = NULL;
    for (size_t i = 1; !problem && i < parts.count; i++)
        problem = set_parameter(workload, parts.at[i], given);
    return problem;
}
