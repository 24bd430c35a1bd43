#include "reading/results/machine.h"

#include <math.h>

#include "format/machine_file.h"

void lb_machine_warnings(const json_t *machine, lb_strings *warnings)
{
    const double counter_resolution = 0.05;
    const double tolerated_share = 0.05;
    const char *host = lb_json_text(machine, "host");
    const double other = lb_noise_member(machine, "other_seconds");
    const double capacity = lb_noise_member(machine, "capacity_seconds");
    if (other > counter_resolution && other > tolerated_share * capacity)
        lb_add_once(warnings, lb_format("The machine was busy: other work took %.0f%% of the CPUs "
                                        "of %s. Stop it and measure again.",
                                        fmin(100 * other / capacity, 100), host));
    if (lb_noise_member(machine, "throttled") > 0)
        lb_add_once(warnings, lb_format("The CPUs of %s were throttled, by a cgroup quota or by "
                                        "heat: rates are too low and waits too long.",
                                        host));
    if (json_integer_value(json_object_get(machine, "cpu_kinds")) > 1)
        lb_add_once(warnings, lb_format("%s reports mixed kinds of CPU: threads may have run at "
                                        "different speeds. --cpus can keep to one kind.",
                                        host));
}
