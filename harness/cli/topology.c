#include "base/wording.h"
#include "cli/commands.h"
#include "measuring/plan/grid.h"

static void print_cpus(const struct lb_topology *topology)
{
    static const hwloc_obj_type_t levels[] = {HWLOC_OBJ_PACKAGE, HWLOC_OBJ_CORE};
    printf("\n%5s %8s %8s %8s\n", "CPU", "package", "core", "kind");
    for (hwloc_obj_t cpu = NULL;
         (cpu = hwloc_get_next_obj_by_type(topology->hwloc, HWLOC_OBJ_PU, cpu));) {
        printf("%5u", cpu->os_index);
        for (size_t i = 0; i < LB_COUNT(levels); i++) {
            hwloc_obj_t above = hwloc_get_ancestor_obj_by_type(topology->hwloc, levels[i], cpu);
            printf(" %8s", above ? lb_format("%u", above->logical_index) : "-");
        }
        const int32_t kind = lb_cpu_kind(topology, cpu->os_index);
        printf(" %8s\n", kind >= 0 ? lb_format("%d", kind) : "-");
    }
}

/* Each with what hwloc knows of it, and the flag that keeps a run to it. */
static void print_kinds(const struct lb_topology *topology)
{
    hwloc_bitmap_t cpus = hwloc_bitmap_alloc();
    if (!cpus)
        lb_out_of_memory();
    putchar('\n');
    unsigned count;
    struct hwloc_info_s *facts;
    for (unsigned kind = 0;
         hwloc_cpukinds_get_info(topology->hwloc, kind, cpus, NULL, &count, &facts, 0) == 0;
         kind++) {
        printf("Kind %u: --cpus %s", kind, lb_cpu_list(cpus));
        for (unsigned i = 0; i < count; i++)
            printf("%s%s %s", i ? ", " : "  ", lb_one_line(facts[i].name),
                   lb_one_line(facts[i].value));
        putchar('\n');
    }
    hwloc_bitmap_free(cpus);
}

static enum lb_exit show_topology(const struct lb_arguments *arguments)
{
    struct lb_topology topology = lb_topology_load();
    const char *given = arguments->given[LB_OPT_THREADS];
    const lb_numbers counts = lb_thread_counts(
        given
            ? given
            : lb_format("%u", LB_MIN(lb_topology_count(&topology, HWLOC_OBJ_PU), LB_MAX_THREADS)));
    printf("%s%s\nAllowed CPUs: %s\n", lb_topology_shape(&topology),
           topology.imaginary ? " (synthetic: not this machine)" : "",
           lb_topology_cpu_list(&topology));
    print_cpus(&topology);
    if (lb_count_cpu_kinds(&topology, lb_placement(&topology, LB_PIN_COMPACT)) > 1) {
        print_kinds(&topology);
        lb_say("warning: the CPUs are of mixed kinds; --cpus can keep a run to one");
    }
    for (size_t i = 0; i < counts.count; i++) {
        printf("\nThe CPU of each of %s:\n", lb_counted(counts.at[i], "thread"));
        for (enum lb_pin policy = 0; policy < LB_PIN_POLICIES; policy++)
            printf("%-8s %s\n", lb_pin_names[policy],
                   policy == LB_PIN_NONE
                       ? "wherever the scheduler puts them"
                       : lb_placement_text(lb_placement(&topology, policy), counts.at[i]));
    }
    lb_topology_destroy(&topology);
    return LB_EXIT_OK;
}

const struct lb_command lb_topology_command = {
    .name = "topology",
    .summary = "Show the CPUs that may be used, and where each policy pins",
    .examples = "lockbench topology --threads 4",
    .run = show_topology,
};
