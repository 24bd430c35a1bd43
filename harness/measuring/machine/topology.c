#include "measuring/machine/topology.h"

#include <errno.h>
#include <sched.h>

#include "base/message.h"
#include "base/wording.h"

const char *const lb_pin_names[LB_PIN_POLICIES] = {
    [LB_PIN_CORES] = "cores",
    [LB_PIN_COMPACT] = "compact",
    [LB_PIN_SPREAD] = "spread",
    [LB_PIN_NONE] = "none",
};

static void require(bool succeeded, const char *step)
{
    if (!succeeded)
        lb_die(LB_EXIT_FAILED, "hwloc cannot %s: %s", step, strerror(errno));
}

static void keep_to_affinity(hwloc_topology_t hwloc)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    require(allowed && hwloc_get_cpubind(hwloc, allowed, HWLOC_CPUBIND_THREAD) == 0 &&
                hwloc_topology_restrict(hwloc, allowed, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS) == 0,
            "tell which CPUs are allowed");
    hwloc_bitmap_free(allowed);
}

/*
 * hwloc's own flag for keeping to our affinity is not used, since it would also make a synthetic
 * topology pass for the real one.
 */
struct lb_topology lb_topology_load(void)
{
    struct lb_topology topology = {0};
    require(hwloc_topology_init(&topology.hwloc) == 0, "start");
#if HWLOC_API_VERSION >= 0x00020500
    require(hwloc_topology_set_flags(topology.hwloc, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING) == 0,
            "set its flags");
#endif
    require(hwloc_topology_load(topology.hwloc) == 0, "load the topology");
    /* HWLOC_THISSYSTEM can vouch for a saved XML file, but not for a made-up machine. */
    const bool synthetic =
        getenv("HWLOC_SYNTHETIC") &&
        hwloc_obj_get_info_by_name(hwloc_get_root_obj(topology.hwloc), "SyntheticDescription");
    topology.imaginary = synthetic || !hwloc_topology_is_thissystem(topology.hwloc);
    if (!topology.imaginary)
        keep_to_affinity(topology.hwloc);
    return topology;
}

struct lb_topology lb_topology_load_real(void)
{
    static const char *const overrides[] = {"HWLOC_SYNTHETIC",  "HWLOC_XMLFILE",
                                            "HWLOC_FSROOT",     "HWLOC_CPUID_PATH",
                                            "HWLOC_COMPONENTS", "HWLOC_THISSYSTEM"};
    struct lb_topology topology = lb_topology_load();
    if (!topology.imaginary)
        return topology;
    lb_topology_destroy(&topology);
    for (size_t i = 0; i < LB_COUNT(overrides); i++)
        require(unsetenv(overrides[i]) == 0, "be given a clean environment");
    topology = lb_topology_load();
    if (topology.imaginary)
        lb_die(LB_EXIT_USAGE, "hwloc does not describe this machine: unset its HWLOC_ variables");
    topology.imaginary = true;
    return topology;
}

void lb_topology_destroy(struct lb_topology *topology)
{
    hwloc_topology_destroy(topology->hwloc);
}

void lb_topology_require_real(const struct lb_topology *topology)
{
    if (topology->imaginary)
        lb_die(LB_EXIT_USAGE, "threads cannot be pinned on a synthetic or XML topology: unset "
                              "HWLOC_SYNTHETIC and HWLOC_XMLFILE, or use run --dry-run");
}

uint32_t lb_topology_count(const struct lb_topology *topology, hwloc_obj_type_t type)
{
    const int count = hwloc_get_nbobjs_by_type(topology->hwloc, type);
    return count > 0 ? (uint32_t)count : 0;
}

int32_t lb_cpu_kind(const struct lb_topology *topology, uint32_t cpu)
{
    const struct hwloc_obj *unit = hwloc_get_pu_obj_by_os_index(topology->hwloc, cpu);
    return unit ? hwloc_cpukinds_get_by_cpuset(topology->hwloc, unit->cpuset, 0) : -1;
}

uint32_t lb_count_cpu_kinds(const struct lb_topology *topology, lb_numbers cpus)
{
    uint32_t count = 0;
    for (int32_t kind = hwloc_cpukinds_get_nr(topology->hwloc, 0); kind-- > 0;) {
        size_t i = 0;
        while (i < cpus.count && lb_cpu_kind(topology, cpus.at[i]) != kind)
            i++;
        count += i < cpus.count;
    }
    return LB_MAX(count, 1);
}

const char *lb_topology_shape(const struct lb_topology *topology)
{
    return lb_format("%s, %s, %s, %s",
                     lb_counted(lb_topology_count(topology, HWLOC_OBJ_PACKAGE), "package"),
                     lb_counted(lb_topology_count(topology, HWLOC_OBJ_NUMANODE), "NUMA node"),
                     lb_counted(lb_topology_count(topology, HWLOC_OBJ_CORE), "core"),
                     lb_counted(lb_topology_count(topology, HWLOC_OBJ_PU), "CPU"));
}

const char *lb_cpu_list(hwloc_const_cpuset_t cpus)
{
    char *list = NULL;
    if (hwloc_bitmap_list_asprintf(&list, cpus) < 0)
        lb_out_of_memory();
    const char *copy = lb_duplicate(list);
    free(list);
    return copy;
}

const char *lb_topology_cpu_list(const struct lb_topology *topology)
{
    return lb_cpu_list(hwloc_topology_get_topology_cpuset(topology->hwloc));
}

/* The CPUs below `object`: each child's in turn, or, if `interleaved`, one from each at a time. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as the topology */
static lb_numbers cpus_below(const struct hwloc_obj *object, bool interleaved)
{
    lb_numbers cpus = {0};
    if (object->type == HWLOC_OBJ_PU)
        LB_PUSH(cpus, object->os_index);
    lb_numbers *parts = LB_NEW(lb_numbers, object->arity);
    size_t longest = 0;
    for (size_t i = 0; i < object->arity; i++) {
        parts[i] = cpus_below(object->children[i], interleaved);
        longest = LB_MAX(longest, parts[i].count);
    }
    for (size_t step = 0; step < longest * object->arity; step++) {
        const size_t part = interleaved ? step % object->arity : step / longest;
        const size_t index = interleaved ? step / object->arity : step % longest;
        if (index < parts[part].count)
            LB_PUSH(cpus, parts[part].at[index]);
    }
    return cpus;
}

static uint32_t rank_in_core(hwloc_topology_t hwloc, uint32_t cpu)
{
    hwloc_obj_t unit = hwloc_get_pu_obj_by_os_index(hwloc, cpu);
    hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(hwloc, HWLOC_OBJ_CORE, unit);
    if (!core)
        return 0;
    return (uint32_t)hwloc_get_obj_index_inside_cpuset(hwloc, core->cpuset, unit);
}

lb_numbers lb_placement(const struct lb_topology *topology, enum lb_pin policy)
{
    lb_numbers order = {0};
    if (policy == LB_PIN_NONE)
        return order;
    const lb_numbers cpus =
        cpus_below(hwloc_get_root_obj(topology->hwloc), policy == LB_PIN_SPREAD);
    if (policy == LB_PIN_COMPACT)
        return cpus;
    for (uint32_t rank = 0; order.count < cpus.count; rank++)
        for (size_t i = 0; i < cpus.count; i++)
            if (rank_in_core(topology->hwloc, cpus.at[i]) == rank)
                LB_PUSH(order, cpus.at[i]);
    return order;
}

const char *lb_placement_text(lb_numbers order, size_t threads)
{
    char *text = LB_NEW(char, threads * sizeof(" 4294967295") + 1);
    char *end = text;
    for (size_t i = 0; order.count && i < threads; i++)
        end += sprintf(end, i ? " %u" : "%u", order.at[i % order.count]);
    const char *fitted = lb_copy(text, (size_t)(end - text));
    lb_pool_free(text);
    return fitted;
}

/* Asks the kernel, since hwloc may report a binding that it never made. */
static int confirm_pinned(uint32_t cpu)
{
    cpu_set_t set[(LB_MAX_CPU + 1) / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof(set), set) != 0)
        return errno;
    const bool only_there = CPU_COUNT_S(sizeof(set), set) == 1 && sched_getcpu() == (int)cpu;
    return only_there ? 0 : EXDEV;
}

int lb_pin_thread(const struct lb_topology *topology, uint32_t cpu)
{
    const struct hwloc_obj *unit = hwloc_get_pu_obj_by_os_index(topology->hwloc, cpu);
    if (!unit)
        return EINVAL;
    if (hwloc_set_cpubind(topology->hwloc, unit->cpuset, HWLOC_CPUBIND_THREAD) != 0)
        return errno;
    return confirm_pinned(cpu);
}

int lb_unpin_thread(const struct lb_topology *topology)
{
    hwloc_const_cpuset_t allowed = hwloc_topology_get_topology_cpuset(topology->hwloc);
    cpu_set_t now[(LB_MAX_CPU + 1) / CPU_SETSIZE];
    /* A sandbox may forbid binding, and `--pin none` must work there. */
    if (sched_getaffinity(0, sizeof(now), now) == 0 &&
        CPU_COUNT_S(sizeof(now), now) == hwloc_bitmap_weight(allowed))
        return 0;
    return hwloc_set_cpubind(topology->hwloc, allowed, HWLOC_CPUBIND_THREAD) == 0 ? 0 : errno;
}
