/* The facts about this machine and this build that go into machine.json. */
#ifndef LB_MACHINE_DESCRIBE_H
#define LB_MACHINE_DESCRIBE_H

#include "base/json.h"
#include "measuring/machine/topology.h"

/* The host's name, cut at any byte that is not UTF-8. */
const char *lb_host_name(void);
/*
 * A kept object with the facts; one that cannot be read is "unknown". The governor and the kinds
 * of CPU are those of `cpus`, the ones that will be used.
 */
json_t *lb_describe_machine(const struct lb_topology *topology, lb_numbers cpus);

#endif
