/* Small seeded generators: the same seed gives the same numbers on every machine. */
#ifndef LB_ENGINE_RANDOM_H
#define LB_ENGINE_RANDOM_H

#include <stdint.h>

/* Scrambles 64 bits, by the finaliser of SplitMix64 (Steele, Lea and Flood). */
static inline uint64_t lb_mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* The next 64 random bits. Any value will do as the first state. */
static inline uint64_t lb_random(uint64_t *state)
{
    return lb_mix(*state += UINT64_C(0x9e3779b97f4a7c15));
}

/* The seed of the `index`th independent stream under `seed`. */
static inline uint64_t lb_subseed(uint64_t seed, uint64_t index)
{
    return lb_mix(lb_random(&seed) + index);
}

/* A random number from 0 to `bound` - 1. */
static inline uint32_t lb_random_below(uint64_t *state, uint32_t bound)
{
    return (uint32_t)((lb_random(state) >> 32) * bound >> 32);
}

/*
 * One multiplication, for the measured loop (a multiplier from Steele and Vigna, 2021). The state
 * must be odd, so a draw is never 0. Only its high bits are good, which suits a comparison.
 */
static inline uint64_t lb_draw(uint64_t *state)
{
    return *state *= UINT64_C(0xf1357aea2e62a9c5);
}

#endif
