#include "micro/suite.h"

#include "base/message.h"

static const struct lb_topology *machine;
static lb_numbers cpus;

void lb_micro_use_topology(const struct lb_topology *topology)
{
    machine = topology;
    cpus = lb_placement(topology, LB_PIN_CORES);
}

size_t lb_micro_cpu_count(void)
{
    return cpus.count;
}

void lb_micro_pin(struct lb_micro *state)
{
    if (lb_pin_thread(machine, cpus.at[lb_micro_thread(state) % cpus.count]) != 0)
        lb_micro_error(state, "cannot pin a thread to its CPU");
}

void lb_micro_unpin(struct lb_micro *state)
{
    if (lb_unpin_thread(machine) != 0)
        lb_micro_error(state, "cannot restore a thread's affinity");
}

void lb_micro_add(struct lb_micro_benchmark benchmark)
{
    const int error = lb_micro_register(&benchmark);
    if (error)
        lb_die(LB_EXIT_FAILED, "cannot register %s: %s", benchmark.name, strerror(error));
}
