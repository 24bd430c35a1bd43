/* The CPUs that may be used, and which thread goes where. */
#ifndef LB_MACHINE_TOPOLOGY_H
#define LB_MACHINE_TOPOLOGY_H

#include <hwloc.h>

#include "format/scenario.h"

enum lb_pin { LB_PIN_CORES, LB_PIN_COMPACT, LB_PIN_SPREAD, LB_PIN_NONE, LB_PIN_POLICIES };
extern const char *const lb_pin_names[LB_PIN_POLICIES];

struct lb_topology {
    hwloc_topology_t hwloc; /* cut down to what taskset and cgroups allow */
    bool imaginary;         /* the environment, as by HWLOC_SYNTHETIC, describes another machine */
};

/* Loads the machine that the environment names. Call before pinning. Failure ends the program. */
struct lb_topology lb_topology_load(void);
/* The same, but always this machine. It only notes that an imaginary one was asked for. */
struct lb_topology lb_topology_load_real(void);
/* Frees what hwloc holds. */
void lb_topology_destroy(struct lb_topology *topology);
/* Ends the program if an imaginary machine was asked for, since threads cannot go there. */
void lb_topology_require_real(const struct lb_topology *topology);

/* How many objects of a type, such as cores, there are; 0 if hwloc cannot say. */
uint32_t lb_topology_count(const struct lb_topology *topology, hwloc_obj_type_t type);
/* A CPU's kind, as hwloc numbers them; -1 if it is unknown. */
int32_t lb_cpu_kind(const struct lb_topology *topology, uint32_t cpu);
/* How many kinds there are among some CPUs; at least 1. */
uint32_t lb_count_cpu_kinds(const struct lb_topology *topology, lb_numbers cpus);
/* "2 packages, 1 NUMA node, 8 cores, 16 CPUs". */
const char *lb_topology_shape(const struct lb_topology *topology);
/* A set of CPUs, as in "0-3,8". */
const char *lb_cpu_list(hwloc_const_cpuset_t cpus);
/* The allowed CPUs in that form. */
const char *lb_topology_cpu_list(const struct lb_topology *topology);

/* OS numbers of all allowed CPUs in the order that threads get them; none for LB_PIN_NONE. */
lb_numbers lb_placement(const struct lb_topology *topology, enum lb_pin policy);
/* The CPU of each of `threads` threads, space-separated, wrapping round. */
const char *lb_placement_text(lb_numbers order, size_t threads);

/* Binds the calling thread and has the kernel confirm it. Returns 0 or an errno value. */
int lb_pin_thread(const struct lb_topology *topology, uint32_t cpu);
/* Frees the calling thread to run on every allowed CPU. Returns 0 or an errno value. */
int lb_unpin_thread(const struct lb_topology *topology);

#endif
