/*
 * The buckets of a log-linear histogram, with 2 ^ `sub_bucket_bits` of them to each doubling.
 * Values below twice that number have a bucket each.
 */
#ifndef LB_SUPPORT_BUCKETS_H
#define LB_SUPPORT_BUCKETS_H

#include <stddef.h>
#include <stdint.h>

/* The bucket of a value. The last of the `count` buckets takes all that is larger. */
static inline size_t lb_bucket_of(uint64_t value, int sub_bucket_bits, size_t count)
{
    const size_t sub_buckets = (size_t)1 << sub_bucket_bits;
    const size_t shift = (size_t)(63 - __builtin_clzll(value | sub_buckets) - sub_bucket_bits);
    const size_t bucket = shift * sub_buckets + (size_t)(value >> shift);
    return bucket < count ? bucket : count - 1;
}

/* The value in the middle of a bucket. */
static inline uint64_t lb_middle_of(size_t bucket, int sub_bucket_bits)
{
    const size_t sub_buckets = (size_t)1 << sub_bucket_bits;
    const size_t shift = bucket < sub_buckets ? 0 : bucket / sub_buckets - 1;
    return ((uint64_t)(bucket - shift * sub_buckets) << shift) + (UINT64_C(1) << shift) / 2;
}

/* The bucket in which the weights reach a share of their total. */
static inline size_t lb_bucket_at(const uint64_t weights[], size_t count, double share)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    size_t bucket = 0;
    for (uint64_t below = weights[0]; (double)below < share * (double)total;)
        below += weights[++bucket];
    return bucket;
}

#endif
