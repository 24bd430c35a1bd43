#include "measuring/trial/totals.h"

#include <math.h>

/* Jain's index; NAN for no threads. Threads that all did nothing were treated alike. */
static double fairness_of(struct lb_worker *const workers[], uint32_t count)
{
    double sum = 0;
    double squares = 0;
    for (uint32_t i = 0; i < count; i++) {
        const double done = (double)(lb_worker_measured(workers[i], LB_READ) +
                                     lb_worker_measured(workers[i], LB_WRITE));
        sum += done;
        squares += done * done;
    }
    if (count == 0)
        return NAN;
    return sum > 0 ? round(sum * sum / (count * squares) * 1e6) / 1e6 : 1;
}

static void add_up_side(struct lb_worker *const workers[], uint32_t count, enum lb_side side,
                        struct lb_measurement *measured)
{
    struct lb_histogram *waits = &workers[0]->waits[side];
    uint64_t operations = lb_worker_measured(workers[0], side);
    for (uint32_t i = 1; i < count; i++) {
        operations += lb_worker_measured(workers[i], side);
        lb_histogram_merge(waits, &workers[i]->waits[side]);
    }
    measured->operations[side] = (double)operations;
    measured->samples[side] = (double)waits->samples;
    measured->wait_ns[side][LB_P50] = lb_histogram_quantile(waits, 0.5);
    measured->wait_ns[side][LB_P99] = lb_histogram_quantile(waits, 0.99);
    measured->wait_ns[side][LB_P999] = lb_histogram_quantile(waits, 0.999);
    measured->wait_ns[side][LB_LONGEST] = waits->samples || waits->max ? (double)waits->max : NAN;
}

/* The writers' peaks come together when a reader holds them all up, so they are added. */
static double retained_bytes(struct lb_worker *const workers[], uint32_t count)
{
    double bytes = 0;
    for (uint32_t i = 0; i < count; i++)
        bytes += (double)workers[i]->retention.peak;
    return bytes > 0 ? bytes : NAN;
}

void lb_add_up(const struct lb_scenario_plan *scenario, struct lb_worker *const workers[],
               struct lb_measurement *measured)
{
    add_up_side(workers, scenario->threads, LB_READ, measured);
    add_up_side(workers, scenario->threads, LB_WRITE, measured);
    const double total = measured->operations[LB_READ] + measured->operations[LB_WRITE];
    measured->ops_per_sec = round(total / measured->seconds * 100) / 100;
    measured->retained_bytes = retained_bytes(workers, scenario->threads);
    const struct lb_workload *workload = &scenario->workload;
    if (workload->type->writes_per_second)
        measured->writes_due =
            floor((double)workload->type->writes_per_second(workload) * measured->seconds);
    /* Without roles there are no dedicated readers, and fmin passes over their NAN. */
    const uint32_t readers = scenario->roles.readers;
    measured->fairness = fmin(fairness_of(workers, readers),
                              fairness_of(workers + readers, scenario->threads - readers));
}
