/* Zipfian ranks in constant time, by Walker's alias method as arranged by Vose. */
#ifndef LB_ENGINE_ZIPF_H
#define LB_ENGINE_ZIPF_H

#include <stdint.h>

/* A table of `count` entries, to be freed by the caller, or NULL without memory. */
uint64_t *lb_zipf_table(uint32_t count, double exponent);

/*
 * The rank that 64 random bits pick; 0 is the most frequent. An entry's high half is its alias, and
 * its low half the chance of keeping its own rank.
 */
static inline uint32_t lb_zipf_rank(const uint64_t *table, uint32_t count, uint64_t random)
{
    const uint32_t rank = (uint32_t)((random >> 32) * count >> 32);
    return (uint32_t)random < (uint32_t)table[rank] ? rank : (uint32_t)(table[rank] >> 32);
}

#endif
