#include "engine/busy.h"

#include <math.h>

#include "support/clock.h"

enum { SLICES = 201, TURNS_PER_SLICE = 100000, CLOCK_READS_PER_SLICE = 100 };

static int ascending(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left;
    const uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* The median, since interrupts lengthen some slices and the CPU may start out slow. */
static double typical(uint64_t slices[SLICES])
{
    qsort(slices, SLICES, sizeof(slices[0]), ascending);
    const uint64_t median = slices[SLICES / 2];
    return median ? (double)median : 1;
}

struct lb_calibration lb_calibrate(void)
{
    uint64_t busy[SLICES];
    uint64_t clock[SLICES];
    uint64_t chain = 3;
    for (size_t i = 0; i < SLICES; i++) {
        const uint64_t start = lb_now();
        lb_busy(&chain, TURNS_PER_SLICE);
        const uint64_t middle = lb_now();
        for (uint32_t n = 1; n < CLOCK_READS_PER_SLICE; n++)
            (void)lb_now();
        clock[i] = lb_now() - middle;
        busy[i] = middle - start;
    }
    return (struct lb_calibration){.turn_ns = typical(busy) / TURNS_PER_SLICE,
                                   .clock_ns = typical(clock) / CLOCK_READS_PER_SLICE};
}

uint64_t lb_busy_turns(const struct lb_calibration *calibration, uint64_t ns)
{
    return ns ? (uint64_t)fmax(1, round((double)ns / calibration->turn_ns)) : 0;
}
