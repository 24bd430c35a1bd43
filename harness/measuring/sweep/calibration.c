#include "measuring/sweep/calibration.h"

#include "measuring/trial/calibrate.h"

static struct lb_calibration calibrate_for(const struct lb_plan *plan,
                                           const struct lb_topology *topology)
{
    const struct lb_scenario_plan *with_work = NULL;
    const struct lb_scenario_plan *on_two_cpus = NULL;
    for (size_t i = 0; i < plan->scenarios.count; i++) {
        const struct lb_scenario_plan *scenario = &plan->scenarios.at[i];
        if (!with_work && (scenario->hold_ns || scenario->think_ns))
            with_work = scenario;
        if (!on_two_cpus && scenario->threads > 1 && scenario->threads <= scenario->cpus.count)
            on_two_cpus = scenario;
    }
    struct lb_calibration calibration = lb_calibrate();
    if (with_work)
        calibration = lb_calibrate_in_trials(calibration, topology, with_work->cpus);
    if (on_two_cpus)
        calibration.wake_up_ns = lb_calibrate_wake_up(calibration, topology, on_two_cpus->cpus);
    return calibration;
}

struct lb_calibration lb_calibration_of(json_t *machine, const struct lb_plan *plan,
                                        const struct lb_topology *topology)
{
    struct lb_calibration calibration;
    const struct {
        const char *key;
        double *value;
    } members[] = {{"busy_turn_ns", &calibration.turn_ns},
                   {"busy_fixed_ns", &calibration.fixed_ns},
                   {"clock_read_ns", &calibration.clock_ns},
                   {"wake_up_ns", &calibration.wake_up_ns}};
    for (size_t i = 0; i < LB_COUNT(members); i++)
        *members[i].value = json_number_value(json_object_get(machine, members[i].key));
    if (calibration.turn_ns > 0 && calibration.clock_ns > 0)
        return calibration;
    calibration = calibrate_for(plan, topology);
    for (size_t i = 0; i < LB_COUNT(members); i++)
        lb_json_set(machine, members[i].key, json_real(*members[i].value));
    return calibration;
}
