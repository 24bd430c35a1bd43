#include "measuring/trial/calibrate.h"

#include "core/builtin.h"
#include "measuring/trial/run.h"
#include "support/clock.h"
#include "support/order.h"

enum { ROUNDS = 5 };
enum length { NO_WORK, SHORT_WORK, LONG_WORK, LENGTHS };

/* By CPU time, so that other work on the machine does not count. NAN if the trial failed. */
static double ns_per_operation(const struct lb_trial *trial)
{
    struct lb_row row = lb_empty_row();
    if (lb_run_trial(trial, &row).obstacle || !(row.measured.operations[LB_READ] > 0))
        return NAN;
    return row.measured.cpu_seconds * 1e9 / row.measured.operations[LB_READ];
}

struct lb_calibration lb_calibrate_in_trials(struct lb_calibration first,
                                             const struct lb_topology *topology, lb_numbers cpus)
{
    static const uint64_t holds_ns[LENGTHS] = {[SHORT_WORK] = 100, [LONG_WORK] = 2000};
    struct lb_scenario_plan scenario = {.workload = lb_workload_defaults(&lb_counter_workload),
                                        .threads = 1,
                                        .read_pct = 100,
                                        .cpus = cpus};
    const struct lb_trial trial = {.lock = &lb_none_type,
                                   .scenario = &scenario,
                                   .topology = topology,
                                   .calibration = first,
                                   .warmup_ns = LB_MS,
                                   .duration_ns = 8 * LB_MS};
    double times[LENGTHS][ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        for (enum length length = NO_WORK; length < LENGTHS; length++) {
            scenario.hold_ns = holds_ns[length];
            times[length][round] = ns_per_operation(&trial);
        }
    }
    double median[LENGTHS];
    for (enum length length = NO_WORK; length < LENGTHS; length++) {
        qsort(times[length], ROUNDS, sizeof(double), lb_ascending);
        median[length] = times[length][ROUNDS / 2];
    }
    const double few_turns = (double)lb_busy_turns(&first, holds_ns[SHORT_WORK]);
    const double many_turns = (double)lb_busy_turns(&first, holds_ns[LONG_WORK]);
    const double turn_ns = (median[LONG_WORK] - median[SHORT_WORK]) / (many_turns - few_turns);
    const double fixed_ns = median[SHORT_WORK] - median[NO_WORK] - few_turns * turn_ns;
    if (!(turn_ns > 0) || !isfinite(fixed_ns))
        return first;
    first.turn_ns = turn_ns;
    /* A trial pays for the fences as the bare loop did. If it seems to pay less, that is noise in
     * the difference of two trials, and the bare loop's figure is the better one. */
    first.fixed_ns = fmax(fixed_ns, first.fixed_ns);
    return first;
}

double lb_calibrate_wake_up(struct lb_calibration first, const struct lb_topology *topology,
                            lb_numbers cpus)
{
    /* Under this lock, two writers wake each other for every operation. */
    const struct lb_scenario_plan scenario = {.workload =
                                                  lb_workload_defaults(&lb_counter_workload),
                                              .threads = 2,
                                              .hold_ns = 20 * LB_US,
                                              .cpus = cpus};
    const struct lb_trial trial = {.lock = &lb_hoare_type,
                                   .scenario = &scenario,
                                   .topology = topology,
                                   .calibration = first,
                                   .duration_ns = 5 * LB_MS};
    /* The least of a few, since other work only adds to it; and then a generous margin. */
    double least = INFINITY;
    for (size_t round = 0; round < ROUNDS; round++) {
        struct lb_row row = lb_empty_row();
        const struct lb_attempt attempt = lb_run_trial(&trial, &row);
        if (!attempt.obstacle && row.measured.voluntary_switches >= 10)
            least = fmin(least, attempt.disturbance.delay_per_wake_up_ns);
    }
    const double most_ns = 100e3;
    return isfinite(least) ? fmin(2 * fmax(least, 0) + 500, most_ns) : first.wake_up_ns;
}
