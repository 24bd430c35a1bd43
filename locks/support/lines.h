/* Storage that shares no cache line with anything else. */
#ifndef LB_SUPPORT_LINES_H
#define LB_SUPPORT_LINES_H

#include <lockbench/lock.h>
#include <stdlib.h>
#include <string.h>

/* A size rounded up to whole cache lines. */
static inline size_t lb_round_to_lines(size_t bytes)
{
    return (bytes + LB_CACHE_LINE - 1) / LB_CACHE_LINE * LB_CACHE_LINE;
}

/* Zeroed storage on cache lines of its own, or NULL. Release it with free(). */
static inline void *lb_alloc_lines(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return NULL;
    bytes = lb_round_to_lines(bytes ? bytes : 1);
    void *storage = aligned_alloc(LB_CACHE_LINE, bytes);
    return storage ? memset(storage, 0, bytes) : NULL;
}

#endif
