#include "reading/stats/estimate.h"

#include <math.h>
#include <stdlib.h>

#include "base/pool.h"
#include "support/order.h"

struct sample {
    double *at; /* sorted, in the pool */
    size_t count;
};

struct lb_estimate lb_exactly(double value)
{
    return (struct lb_estimate){.value = value, .low = NAN, .high = NAN};
}

static struct sample sorted(const double *values, size_t count)
{
    struct sample sample = {.at = LB_NEW(double, count)};
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            sample.at[sample.count++] = values[i];
    qsort(sample.at, sample.count, sizeof(double), lb_ascending);
    return sample;
}

double lb_binomial(size_t heads, size_t tosses)
{
    const double k = (double)heads;
    const double n = (double)tosses;
    return exp(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) - n * M_LN2);
}

struct lb_estimate lb_median(const double *values, size_t count)
{
    /* Under 5%, since --precision stops when an interval is narrow, which is partly by luck. */
    return lb_median_within(values, count, 0.04);
}

struct lb_estimate lb_median_within(const double *values, size_t count, double error_rate)
{
    const struct sample sample = sorted(values, count);
    const size_t n = sample.count;
    struct lb_estimate median = {.value = NAN, .low = NAN, .high = NAN, .count = n};
    if (n > 0)
        median.value = (sample.at[(n - 1) / 2] + sample.at[n / 2]) / 2;
    double tail = 0; /* the chance that the true median lies below the kth value */
    for (size_t k = 0; k < n; k++) {
        tail += lb_binomial(k, n);
        if (2 * tail > error_rate)
            break;
        median.low = sample.at[k];
        median.high = sample.at[n - 1 - k];
    }
    lb_pool_free(sample.at);
    return median;
}

double lb_quantile(const double *values, size_t count, double share)
{
    const struct sample sample = sorted(values, count);
    double quantile = NAN;
    if (sample.count)
        quantile = sample.at[(size_t)round(share * (double)(sample.count - 1))];
    lb_pool_free(sample.at);
    return quantile;
}

struct lb_estimate lb_paired_ratio(const double *a, const double *b, size_t count)
{
    double *ratios = LB_NEW(double, count);
    for (size_t i = 0; i < count; i++)
        ratios[i] = a[i] / b[i];
    const struct lb_estimate ratio = lb_median(ratios, count);
    lb_pool_free(ratios);
    return ratio;
}

static double pairs_at_most(struct sample a, struct sample b, double ratio)
{
    double pairs = 0;
    for (size_t i = 0, j = 0; j < b.count; j++) {
        while (i < a.count && a.at[i] <= ratio * b.at[j])
            i++;
        pairs += (double)i;
    }
    return pairs;
}

/* The rank-th smallest of all ratios, from 1, by bisection: listing them would be quadratic. */
static double ratio_at(struct sample a, struct sample b, double rank)
{
    double low = -60;
    double high = 60;
    for (size_t step = 0; step < 56; step++) {
        const double middle = (low + high) / 2;
        if (pairs_at_most(a, b, exp(middle)) >= rank)
            high = middle;
        else
            low = middle;
    }
    return exp(high);
}

struct lb_estimate lb_unpaired_ratio(const double *a, size_t a_count, const double *b,
                                     size_t b_count)
{
    const double z = 1.96;
    const struct sample top = sorted(a, a_count);
    const struct sample bottom = sorted(b, b_count);
    const double pairs = (double)top.count * (double)bottom.count;
    const double spread = sqrt(pairs * (double)(top.count + bottom.count + 1) / 12);
    const double rank = floor(pairs / 2 - z * spread + 0.5);
    struct lb_estimate ratio = {.value = NAN, .low = NAN, .high = NAN, .count = top.count};
    if (pairs > 0)
        ratio.value = sqrt(ratio_at(top, bottom, floor((pairs + 1) / 2)) *
                           ratio_at(top, bottom, floor(pairs / 2) + 1));
    if (rank >= 1 && top.count > 1 && bottom.count > 1) {
        ratio.low = ratio_at(top, bottom, rank);
        ratio.high = ratio_at(top, bottom, pairs + 1 - rank);
    }
    lb_pool_free(top.at);
    lb_pool_free(bottom.at);
    return ratio;
}
