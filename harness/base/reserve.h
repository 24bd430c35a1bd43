/* Zeroed memory from outside the heap. Only what is used of it costs anything. */
#ifndef LB_BASE_RESERVE_H
#define LB_BASE_RESERVE_H

#include <stdint.h>
#include <sys/mman.h>

#include "support/must.h"

#define LB_RESERVE(type, count) ((type *)lb_reserve(0, (count) * sizeof(type)))

/* It lies at `address` if that is not 0 and the kernel allows. Aborts if there is no room. */
static inline void *lb_reserve(uintptr_t address, size_t bytes)
{
    void *memory = mmap((void *)address, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        lb_must_fail("mmap", errno);
    return memory;
}

#endif
