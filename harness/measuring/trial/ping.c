#include "measuring/trial/ping.h"

#include <math.h>

#include "support/clock.h"

enum { BATCHES = 5, TRIPS_PER_BATCH = 50, LOOKS_PER_CLOCK_READ = 4096 };
static const uint64_t patience = 10 * LB_MS;

/* No pause instruction here: it takes as long as the latency being measured. */
static bool await_ball(struct lb_ping *ping, uint32_t number, uint64_t deadline)
{
    for (uint32_t looks = 1; atomic_load_explicit(&ping->ball, memory_order_relaxed) != number;)
        if (++looks % LOOKS_PER_CLOCK_READ == 0 && lb_now() > deadline)
            return false;
    return true;
}

double lb_ping(struct lb_ping *ping)
{
    const uint64_t deadline = lb_now() + patience;
    double fastest = NAN; /* The fastest batch counts, since an interrupt can only add time. */
    for (uint32_t batch = 0, ball = 0; batch < BATCHES; batch++) {
        const uint64_t start = lb_now();
        for (uint32_t trip = 0; trip < TRIPS_PER_BATCH; trip++, ball += 2) {
            atomic_store_explicit(&ping->ball, ball + 1, memory_order_relaxed);
            if (!await_ball(ping, ball + 2, deadline))
                return NAN;
        }
        fastest = fmin(fastest, (double)(lb_now() - start) / (2 * TRIPS_PER_BATCH));
    }
    return round(fastest * 10) / 10;
}

void lb_pong(struct lb_ping *ping)
{
    const uint64_t deadline = lb_now() + patience;
    for (uint32_t ball = 1; ball < 2 * BATCHES * TRIPS_PER_BATCH; ball += 2) {
        if (!await_ball(ping, ball, deadline))
            return;
        atomic_store_explicit(&ping->ball, ball + 1, memory_order_relaxed);
    }
}
