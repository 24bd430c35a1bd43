/*
 * A weighted log-linear histogram of nanoseconds: 32 buckets to each doubling, reported by their
 * middle. Values below 64 are exact; the rest, up to 39 hours, are off by at most 1/64 (1.6%).
 */
#ifndef LB_ENGINE_HISTOGRAM_H
#define LB_ENGINE_HISTOGRAM_H

#include <stdint.h>

enum {
    LB_HISTOGRAM_SUB_BUCKET_BITS = 5,
    LB_HISTOGRAM_RANGE_BITS = 47,
    LB_HISTOGRAM_BUCKETS = (LB_HISTOGRAM_RANGE_BITS - LB_HISTOGRAM_SUB_BUCKET_BITS + 1)
                           << LB_HISTOGRAM_SUB_BUCKET_BITS
};

struct lb_histogram {
    uint64_t samples;
    uint64_t max; /* exact */
    uint64_t weight[LB_HISTOGRAM_BUCKETS];
};

/* Adds a sample that stands for `weight` operations. */
void lb_histogram_add(struct lb_histogram *histogram, uint64_t ns, uint64_t weight);
/* Adds all of `part` to `total`. */
void lb_histogram_merge(struct lb_histogram *total, const struct lb_histogram *part);

/*
 * The wait that this share of operations stayed within. It is NAN unless three samples lie beyond
 * it, which puts the largest beyond the true quantile with 95% confidence. That takes 6 samples for
 * the median, 300 for p99 and 3,000 for p99.9.
 */
double lb_histogram_quantile(const struct lb_histogram *histogram, double quantile);

#endif
