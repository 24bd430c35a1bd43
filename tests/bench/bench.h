/* What the project's own benchmarks share. They print figures; none is a test. */
#ifndef LB_BENCH_BENCH_H
#define LB_BENCH_BENCH_H

#include "base/message.h"
#include "core/builtin.h"
#include "measuring/trial/calibrate.h"
#include "measuring/trial/run.h"
#include "reading/stats/estimate.h"
#include "support/clock.h"

struct bench {
    struct lb_topology topology;
    struct lb_calibration calibration;
    lb_numbers cpus;
};

static inline struct bench bench_start(void)
{
    struct bench bench = {.topology = lb_topology_load(), .calibration = lb_calibrate()};
    lb_topology_require_real(&bench.topology);
    bench.cpus = lb_placement(&bench.topology, LB_PIN_CORES);
    bench.calibration = lb_calibrate_in_trials(bench.calibration, &bench.topology, bench.cpus);
    return bench;
}

static inline struct lb_scenario_plan bench_scenario(const struct bench *bench, uint32_t threads,
                                                     double read_pct)
{
    return (struct lb_scenario_plan){.workload = lb_workload_defaults(&lb_counter_workload),
                                     .threads = threads,
                                     .read_pct = read_pct,
                                     .cpus = bench->cpus};
}

/* One trial, by the very code that `lockbench run` uses. */
static inline struct lb_measurement bench_trial(const struct bench *bench, struct lb_trial trial)
{
    static uint64_t seed;
    struct lb_row row = lb_empty_row();
    trial.topology = &bench->topology;
    trial.calibration = bench->calibration;
    trial.warmup_ns = 2 * LB_MS;
    trial.duration_ns = trial.duration_ns ? trial.duration_ns : 20 * LB_MS;
    trial.seed = ++seed;
    const char *obstacle = lb_run_trial(&trial, &row).obstacle;
    if (obstacle || row.status != LB_OK)
        lb_die(LB_EXIT_FAILED, "%s: %s", trial.lock->name, obstacle ? obstacle : row.note);
    return row.measured;
}

static inline void bench_print(const char *what, const double *values, size_t count,
                               const char *target)
{
    const struct lb_estimate median = lb_median(values, count);
    printf("%-52s %8.3f  (%.3f to %.3f)  %s\n", what, median.value, median.low, median.high,
           target);
}

#endif
