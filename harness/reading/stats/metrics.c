#include "reading/stats/metrics.h"

#include <math.h>

#include "base/wording.h"

static double reads_per_second(const struct lb_measurement *measured)
{
    return measured->operations[LB_READ] / measured->seconds;
}

static double writes_per_second(const struct lb_measurement *measured)
{
    return measured->operations[LB_WRITE] / measured->seconds;
}

static double fairness(const struct lb_measurement *measured)
{
    return measured->fairness;
}

static double cpus_busy(const struct lb_measurement *measured)
{
    return measured->cpu_seconds / measured->seconds;
}

static double per_cpu_second(const struct lb_measurement *measured)
{
    return measured->ops_per_sec * measured->seconds / measured->cpu_seconds;
}

/* NAN unless the writer is paced. One write may be missing, having fallen due at the very end. */
static double delivered_pct(const struct lb_measurement *measured)
{
    const double writes = measured->operations[LB_WRITE];
    return writes + 1 >= measured->writes_due ? 100 : 100 * writes / measured->writes_due;
}

static double disturbed_pct(const struct lb_measurement *measured)
{
    return measured->disturbed_pct;
}

static double cpu_ns(const struct lb_measurement *measured)
{
    return measured->cpu_seconds * 1e9;
}

static double retained_bytes(const struct lb_measurement *measured)
{
    return measured->retained_bytes;
}

static double stall_writes(const struct lb_measurement *measured)
{
    return measured->stall_writes;
}

/* NAN after few writes, since even a scheme with a bound frees only in batches. */
static double stall_freed_pct(const struct lb_measurement *measured)
{
    const double enough_writes = 1000;
    return measured->stall_writes >= enough_writes
               ? 100 * measured->stall_freed_bytes / measured->stall_retired_bytes
               : NAN;
}

#define WAIT(which_side, which_wait)                                                               \
    .side = (which_side), .wait = (which_wait), .unit = LB_NANOSECONDS, .scope = LB_IN_LOOPS

const struct lb_metric_spec lb_metrics[LB_METRICS] = {
#define LB_METRIC(id, ...) [id] = {__VA_ARGS__},
#include "reading/stats/metrics.def"
#undef LB_METRIC
};

bool lb_metric_applies(enum lb_metric metric, const struct lb_scenario_key *key)
{
    return lb_metrics[metric].scope != (lb_is_race(key) ? LB_IN_LOOPS : LB_IN_RACES);
}

double lb_trial_metric(const struct lb_measurement *measured, enum lb_metric metric)
{
    const struct lb_metric_spec *spec = &lb_metrics[metric];
    if (metric == LB_RATE)
        return measured->ops_per_sec;
    return spec->of ? spec->of(measured) : measured->wait_ns[spec->side][spec->wait];
}

const char *lb_metric_text(enum lb_metric metric, double value)
{
    switch (lb_metrics[metric].unit) {
    case LB_NANOSECONDS:
        return lb_time_text(value);
    case LB_PER_SECOND:
    case LB_PER_CPU:
        return lb_rate_text(value);
    case LB_BYTES:
        return lb_bytes_text(value);
    default:
        return isnan(value) ? "-" : lb_format("%.2f", value);
    }
}
