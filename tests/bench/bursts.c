/* Other work for verdicts.py. It takes a third of each CPU, in bursts of 20 to 150 ms. */
#include "bench.h"
#include "engine/random.h"
#include "measuring/machine/threads.h"

struct nuisance {
    const struct lb_topology *topology;
    uint32_t cpu;
};

static void *burst_for_ever(void *argument)
{
    const struct nuisance *self = argument;
    uint64_t random = lb_now() + self->cpu;
    LB_MUST(lb_pin_thread(self->topology, self->cpu));
    for (;;) {
        const uint64_t until = lb_now() + (20 + lb_random_below(&random, 130)) * LB_MS;
        while (lb_now() < until)
            continue;
        lb_sleep_until(until + (40 + lb_random_below(&random, 260)) * LB_MS);
    }
    return NULL;
}

int main(void)
{
    const struct lb_topology topology = lb_topology_load_real();
    const lb_numbers cpus = lb_placement(&topology, LB_PIN_CORES);
    struct nuisance *nuisances = LB_NEW(struct nuisance, cpus.count);
    for (size_t i = 0; i < cpus.count; i++) {
        pthread_t thread;
        nuisances[i] = (struct nuisance){.topology = &topology, .cpu = cpus.at[i]};
        LB_MUST(lb_start_thread(&thread, burst_for_ever, &nuisances[i]));
    }
    lb_sleep_until(lb_now() + 3600 * LB_SECOND); /* in case nobody kills us */
    return 0;
}
