#ifndef LB_MACHINE_DESCRIBE_H
#define LB_MACHINE_DESCRIBE_H

#include "base/json.h"
#include "machine/topology.h"

struct lb_machine_fact {
    const char *key, *title;
};

/* The members of machine.json that describe the machine and the build; ends with a NULL key. */
extern const struct lb_machine_fact lb_machine_facts[];

const char *lb_host_name(void);
/* The governor and the kinds of CPU are those of `cpus`, the ones that will be used. */
json_t *lb_describe_machine(const struct lb_topology *topology, lb_numbers cpus);

#endif
