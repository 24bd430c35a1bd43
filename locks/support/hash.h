/* A quick hash for tables and for telling states apart. */
#ifndef LB_SUPPORT_HASH_H
#define LB_SUPPORT_HASH_H

#include <stdint.h>

/* Stirs a value into a hash. */
static inline uint64_t lb_stir(uint64_t hash, uint64_t value)
{
    hash = hash * UINT64_C(0x9e3779b97f4a7c15) + value * UINT64_C(0xc2b2ae3d27d4eb4f);
    hash = (hash ^ hash >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return hash ^ hash >> 32;
}

#endif
