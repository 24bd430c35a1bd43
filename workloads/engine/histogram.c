#include "engine/histogram.h"

#include <math.h>
#include <stddef.h>

#include "support/buckets.h"
#include "support/compiler.h"

void lb_histogram_add(struct lb_histogram *histogram, uint64_t ns, uint64_t weight)
{
    histogram->samples++;
    histogram->max = LB_MAX(histogram->max, ns);
    histogram->weight[lb_bucket_of(ns, LB_HISTOGRAM_SUB_BUCKET_BITS, LB_HISTOGRAM_BUCKETS)] +=
        weight;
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
    const size_t bucket = lb_bucket_at(histogram->weight, LB_HISTOGRAM_BUCKETS, quantile);
    return (double)LB_MIN(lb_middle_of(bucket, LB_HISTOGRAM_SUB_BUCKET_BITS), histogram->max);
}
