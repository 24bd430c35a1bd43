#include "engine/busy.h"

#include <math.h>

#include "support/clock.h"
#include "support/order.h"

enum { SLICES = 201, CLOCK_READS_PER_SLICE = 100 };
/* One long call shows the cost of a turn. Many short ones then show the cost of a call. */
enum { LONG_TURNS = 100000, SHORT_TURNS = 64, SHORT_CALLS = 400 };

/* The median, since interrupts lengthen some slices and the CPU may start out slow. */
static double typical(double slices[SLICES])
{
    qsort(slices, SLICES, sizeof(slices[0]), lb_ascending);
    return fmax(slices[SLICES / 2], 1);
}

static LB_NOINLINE uint64_t time_calls(uint32_t calls, uint64_t turns)
{
    __asm__ volatile("" : "+r"(turns)); /* a known count would be unrolled, unlike a trial's */
    const uint64_t start = lb_now();
    for (uint32_t call = 0; call < calls; call++)
        lb_busy(turns);
    return lb_now() - start;
}

static uint64_t time_clock_reads(void)
{
    const uint64_t start = lb_now();
    for (uint32_t n = 1; n < CLOCK_READS_PER_SLICE; n++)
        (void)lb_now();
    return lb_now() - start;
}

struct lb_calibration lb_calibrate(void)
{
    double long_calls[SLICES];
    double short_calls[SLICES];
    double clock_reads[SLICES];
    for (size_t i = 0; i < SLICES; i++) {
        long_calls[i] = (double)time_calls(1, LONG_TURNS);
        short_calls[i] = (double)time_calls(SHORT_CALLS, SHORT_TURNS);
        clock_reads[i] = (double)time_clock_reads();
    }
    const double slow_wake_up_ns = 20000; /* it takes trials on two CPUs to know better */
    const double turn_ns = typical(long_calls) / LONG_TURNS;
    return (struct lb_calibration){
        .wake_up_ns = slow_wake_up_ns,
        .turn_ns = turn_ns,
        .fixed_ns = fmax(typical(short_calls) / SHORT_CALLS - SHORT_TURNS * turn_ns, 0),
        .clock_ns = typical(clock_reads) / CLOCK_READS_PER_SLICE};
}

uint64_t lb_busy_turns(const struct lb_calibration *calibration, uint64_t ns)
{
    const double turns = ((double)ns - calibration->fixed_ns) / calibration->turn_ns;
    return ns ? (uint64_t)fmax(1, round(turns)) : 0;
}

double lb_busy_ns(const struct lb_calibration *calibration, uint64_t turns)
{
    return turns ? calibration->fixed_ns + (double)turns * calibration->turn_ns : 0;
}
