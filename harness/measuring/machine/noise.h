/* What else the machine did during a sweep, from the kernel's own counters. */
#ifndef LB_MACHINE_NOISE_H
#define LB_MACHINE_NOISE_H

#include "base/json.h"
#include "base/pool.h"

/* Running totals over some CPUs. */
struct lb_noise {
    double capacity_seconds; /* time passed, times the number of CPUs */
    double other_seconds;    /* spent on anything but us, the hypervisor's other guests included */
    double steal_seconds;    /* taken by the hypervisor */
    double throttled;        /* times that a cgroup quota or heat held the CPUs back */
};

/* Reads the counters under `root`, which is "" except in tests. Unreadable ones count as quiet. */
struct lb_noise lb_noise_so_far(const char *root, lb_numbers cpus);
/* Adds what happened between two readings to the "noise" member of machine.json. */
void lb_add_noise(json_t *machine, struct lb_noise before, struct lb_noise after);

#endif
