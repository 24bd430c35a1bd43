/*
 * Estimates that assume nothing about the shape of the data, which on real machines is skewed and
 * often two-humped. NAN in any input means "missing" and is passed over.
 */
#ifndef LB_STATS_ESTIMATE_H
#define LB_STATS_ESTIMATE_H

#include <stddef.h>

enum { LB_FEWEST_ROUNDS = 6 }; /* for a 95% interval */

/* A value and its confidence interval of at least 95%, whose ends are NAN for too little data. */
struct lb_estimate {
    double value, low, high;
    size_t count;
};

/* A value with no interval. */
struct lb_estimate lb_exactly(double value);

/* The chance of exactly `heads` in `tosses` of a fair coin. */
double lb_binomial(size_t heads, size_t tosses);

/* The median, or NAN of no values. Its interval is a pair of the values, and needs 6 of them. */
struct lb_estimate lb_median(const double *values, size_t count);
/* The same, with an interval that misses only with the chance `error_rate`. */
struct lb_estimate lb_median_within(const double *values, size_t count, double error_rate);
/* The value that `share` of the others lie below, or NAN of no values. */
double lb_quantile(const double *values, size_t count, double share);

/* The median of a[i] / b[i]. */
struct lb_estimate lb_paired_ratio(const double *a, const double *b, size_t count);
/* The median of all a[i] / b[j] (Hodges and Lehmann), with Mann and Whitney's interval. */
struct lb_estimate lb_unpaired_ratio(const double *a, size_t a_count, const double *b,
                                     size_t b_count);

#endif
