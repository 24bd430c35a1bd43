#include "engine/histogram.h"

#include <math.h>
#include <stddef.h>

#include "support/compiler.h"

enum { STEPS = 1 << LB_HISTOGRAM_STEP_BITS };

static size_t bucket_of(uint64_t ns)
{
    const size_t shift = (size_t)(63 - __builtin_clzll(ns | STEPS) - LB_HISTOGRAM_STEP_BITS);
    return LB_MIN(shift * STEPS + (size_t)(ns >> shift), (size_t)LB_HISTOGRAM_BUCKETS - 1);
}

static uint64_t middle_of(size_t bucket)
{
    const size_t shift = bucket < STEPS ? 0 : bucket / STEPS - 1;
    return ((uint64_t)(bucket - shift * STEPS) << shift) + (UINT64_C(1) << shift) / 2;
}

void lb_histogram_add(struct lb_histogram *histogram, uint64_t ns, uint64_t weight)
{
    histogram->samples++;
    histogram->max = LB_MAX(histogram->max, ns);
    histogram->weight[bucket_of(ns)] += weight;
}

void lb_histogram_merge(struct lb_histogram *total, const struct lb_histogram *part)
{
    total->samples += part->samples;
    total->max = LB_MAX(total->max, part->max);
    for (size_t i = 0; i < LB_HISTOGRAM_BUCKETS; i++)
        total->weight[i] += part->weight[i];
}

double lb_histogram_quantile(const struct lb_histogram *histogram, double quantile)
{
    if ((double)histogram->samples * (1 - quantile) < 2.999)
        return NAN;
    uint64_t total = 0;
    for (size_t i = 0; i < LB_HISTOGRAM_BUCKETS; i++)
        total += histogram->weight[i];
    size_t bucket = 0;
    for (uint64_t below = histogram->weight[0]; (double)below < quantile * (double)total;)
        below += histogram->weight[++bucket];
    return (double)LB_MIN(middle_of(bucket), histogram->max);
}
