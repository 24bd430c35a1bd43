#include "measuring/plan/grid.h"

#include "base/message.h"
#include "base/wording.h"
#include "measuring/plan/make.h"
#include "measuring/plan/workloads.h"
#include "options/values.h"
#include "support/clock.h"

struct context {
    lb_numbers placements[LB_PIN_POLICIES];
    lb_numbers cpus; /* of --cpus */
};

/* Reads one item of a list into a scenario, and returns its one spelling. */
typedef const char *item_reader(const char *item, struct lb_scenario_plan *scenario,
                                const struct context *context);

struct axis {
    enum lb_option option;
    item_reader *read;
    lb_strings items;
};

static const char *read_workload(const char *item, struct lb_scenario_plan *scenario,
                                 LB_UNUSED const struct context *context)
{
    const char *problem = lb_parse_workload(item, &scenario->workload);
    if (problem)
        lb_die(LB_EXIT_USAGE, "--workload: %s", problem);
    scenario->workload_name = item;
    return item;
}

static const char *read_pin(const char *item, struct lb_scenario_plan *scenario,
                            const struct context *context)
{
    scenario->pin_name = item;
    scenario->cpus = context->cpus;
    if (context->cpus.count)
        return item;
    for (enum lb_pin policy = 0; policy < LB_PIN_POLICIES; policy++) {
        if (lb_equal(item, lb_pin_names[policy])) {
            scenario->cpus = context->placements[policy];
            return item;
        }
    }
    lb_refuse(LB_OPT_PIN, item, "cores, compact, spread or none");
}

static const char *read_busy_time(enum lb_option option, const char *item, uint64_t *ns)
{
    if (!lb_parse_duration(item, 0, 10 * LB_SECOND, ns))
        lb_refuse(option, item,
                  "0, or a time up to 10s with its unit (ns, us, ms, s), as in 100ns");
    return lb_exact_time((double)*ns, "");
}

static const char *read_hold(const char *item, struct lb_scenario_plan *scenario,
                             LB_UNUSED const struct context *context)
{
    return read_busy_time(LB_OPT_HOLD, item, &scenario->hold_ns);
}

static const char *read_think(const char *item, struct lb_scenario_plan *scenario,
                              LB_UNUSED const struct context *context)
{
    return read_busy_time(LB_OPT_THINK, item, &scenario->think_ns);
}

static const char *read_threads(const char *item, struct lb_scenario_plan *scenario,
                                LB_UNUSED const struct context *context)
{
    scenario->threads = (uint32_t)strtoul(item, NULL, 10); /* thread_items checked it */
    return item;
}

static const char *read_share(const char *item, struct lb_scenario_plan *scenario,
                              LB_UNUSED const struct context *context)
{
    if (!lb_parse_percent(item, &scenario->read_pct))
        lb_refuse(LB_OPT_READS, item, "percentages from 0 to 100, as in 0,50,99.9");
    const double share = scenario->read_pct;
    return lb_format(share > 0 && share < 1e-4 ? "%.20f" : "%.15g", share);
}

static const char *read_roles(const char *item, struct lb_scenario_plan *scenario,
                              LB_UNUSED const struct context *context)
{
    uint32_t pair[2];
    if (!lb_parse_pair(item, ':', LB_MAX_THREADS, pair) || pair[0] + pair[1] == 0 ||
        pair[0] + pair[1] > LB_MAX_THREADS)
        lb_refuse(LB_OPT_ROLES, item, "READERS:WRITERS, 1 to 4096 threads in all, as in 3:1");
    scenario->roles = (struct lb_roles){.readers = pair[0], .writers = pair[1]};
    scenario->threads = pair[0] + pair[1];
    return lb_format("%u:%u", pair[0], pair[1]);
}

lb_numbers lb_thread_counts(const char *text)
{
    lb_numbers counts;
    if (!lb_parse_ranges(text, 1, LB_MAX_THREADS, &counts))
        lb_refuse(LB_OPT_THREADS, text, "counts or rising ranges from 1 to 4096, as in 1,2,4-8");
    return counts;
}

static lb_strings spelt(lb_numbers numbers)
{
    lb_strings items = {0};
    for (size_t i = 0; i < numbers.count; i++)
        LB_PUSH(items, lb_format("%u", numbers.at[i]));
    return items;
}

static lb_strings thread_items(const char *given, size_t cpus)
{
    if (given)
        return spelt(lb_thread_counts(given));
    lb_numbers counts = {0};
    const uint32_t most = (uint32_t)LB_MIN(cpus, LB_MAX_THREADS);
    for (uint32_t count = 1; count < most; count *= 2)
        LB_PUSH(counts, count);
    LB_PUSH(counts, most);
    return spelt(counts);
}

lb_numbers lb_listed_cpus(const struct lb_arguments *arguments, enum lb_option option,
                          const struct lb_topology *topology)
{
    const char *text = arguments->given[option];
    lb_numbers cpus = {0};
    if (text && !lb_parse_ranges(text, 0, LB_MAX_CPU, &cpus))
        lb_refuse(option, text, "OS CPU numbers or rising ranges, as in 0,2-5");
    for (size_t i = 0; i < cpus.count; i++)
        if (!hwloc_get_pu_obj_by_os_index(topology->hwloc, cpus.at[i]))
            lb_die(LB_EXIT_USAGE, "--%s: CPU %u is not available; the allowed CPUs are %s",
                   lb_options[option].name, cpus.at[i], lb_topology_cpu_list(topology));
    return cpus;
}

static void refuse_together(const struct lb_arguments *arguments, enum lb_option one,
                            enum lb_option other)
{
    if (arguments->given[one] && arguments->given[other])
        lb_die(LB_EXIT_USAGE, "--%s replaces --%s; give only one of them", lb_options[one].name,
               lb_options[other].name);
}

static void read_shard(struct lb_plan *plan, const char *text, double scenarios, uint32_t shard[2])
{
    if (!lb_parse_pair(text, '/', LB_MAX_TRIALS, shard) || shard[0] < 1 || shard[0] > shard[1])
        lb_refuse(LB_OPT_SHARD, text, "I/N with I from 1 to N, as in 2/8");
    plan->settings[LB_OPT_SHARD] = shard[1] > 1 ? lb_format("%u/%u", shard[0], shard[1]) : NULL;
    const double trials = scenarios * (double)plan->locks.count * (double)plan->rounds / shard[1];
    if (trials > LB_MAX_TRIALS)
        lb_die(LB_EXIT_USAGE,
               "that makes %.0f trials, and the limit is a million (1000000); "
               "shorten a list, lower --repeat, or split the run with --shard",
               trials);
}

static struct lb_scenario_plan scenario_at(size_t index, const struct axis axes[], size_t count,
                                           const struct context *context)
{
    struct lb_scenario_plan scenario = {.index = index};
    for (size_t a = count; a-- > 0; index /= axes[a].items.count)
        axes[a].read(axes[a].items.at[index % axes[a].items.count], &scenario, context);
    const struct lb_workload_type *workload = scenario.workload.type;
    if (workload && workload->writes_per_second && scenario.roles.writers != 1)
        lb_die(LB_EXIT_USAGE, "--workload %s needs --roles with one writer, as in --roles 32:1",
               scenario.workload_name);
    return scenario;
}

static void read_window(struct lb_plan *plan, const struct lb_arguments *arguments)
{
    plan->warmup_ns = lb_time_option(arguments, LB_OPT_WARMUP, 0);
    plan->duration_ns = lb_time_option(arguments, LB_OPT_DURATION, 100 * LB_US);
    plan->settings[LB_OPT_WARMUP] = lb_exact_time((double)plan->warmup_ns, "");
    plan->settings[LB_OPT_DURATION] = lb_exact_time((double)plan->duration_ns, "");
}

void lb_lay_out_grid(struct lb_plan *plan, const struct lb_arguments *arguments,
                     const struct lb_topology *topology)
{
    read_window(plan, arguments);
    refuse_together(arguments, LB_OPT_ROLES, LB_OPT_THREADS);
    refuse_together(arguments, LB_OPT_ROLES, LB_OPT_READS);
    refuse_together(arguments, LB_OPT_CPUS, LB_OPT_PIN);
    struct context context = {.cpus = lb_listed_cpus(arguments, LB_OPT_CPUS, topology)};
    for (enum lb_pin policy = 0; policy < LB_PIN_POLICIES; policy++)
        context.placements[policy] = lb_placement(topology, policy);
    const size_t listed = context.cpus.count;
    /* The last axis varies fastest. Without items, an axis splits its option at commas. */
    struct axis axes[] = {
        {.option = LB_OPT_WORKLOAD,
         .read = read_workload,
         .items = lb_split_workloads(lb_option(arguments, LB_OPT_WORKLOAD))},
        {.option = LB_OPT_PIN,
         .read = read_pin,
         .items = lb_split(listed ? "cpus" : lb_option(arguments, LB_OPT_PIN), ',')},
        {.option = LB_OPT_HOLD, .read = read_hold},
        {.option = LB_OPT_THINK, .read = read_think},
        {.option = LB_OPT_THREADS,
         .read = read_threads,
         .items =
             thread_items(arguments->given[LB_OPT_THREADS], listed ? listed : plan->cpus_allowed)},
        {.option = LB_OPT_READS, .read = read_share},
    };
    size_t count = LB_COUNT(axes);
    if (arguments->given[LB_OPT_ROLES]) {
        /* One axis of roles replaces the last two, threads and reads. */
        count--;
        axes[count - 1] = (struct axis){.option = LB_OPT_ROLES, .read = read_roles};
    }

    double scenarios = 1;
    for (struct axis *axis = axes; axis < axes + count; axis++) {
        const lb_strings typed =
            axis->items.count ? axis->items : lb_split(lb_option(arguments, axis->option), ',');
        axis->items = (lb_strings){0};
        for (size_t i = 0; i < typed.count; i++)
            lb_add_once(&axis->items,
                        axis->read(typed.at[i], &(struct lb_scenario_plan){0}, &context));
        plan->settings[axis->option] = lb_join(axis->items, ",");
        scenarios *= (double)axis->items.count;
    }
    if (listed) {
        plan->settings[LB_OPT_PIN] = NULL;
        plan->settings[LB_OPT_CPUS] = lb_join(spelt(context.cpus), ",");
    }
    uint32_t shard[2];
    read_shard(plan, lb_option(arguments, LB_OPT_SHARD), scenarios, shard);
    for (size_t index = shard[0] - 1; index < (size_t)scenarios; index += shard[1]) {
        LB_PUSH(plan->scenarios, scenario_at(index, axes, count, &context));
        const struct lb_scenario_plan *added = &plan->scenarios.at[plan->scenarios.count - 1];
        plan->pinned |= added->cpus.count > 0;
        if (added->workload.stall_ns > plan->duration_ns)
            lb_die(LB_EXIT_USAGE, "--workload %s: the stall must fit in --duration, which is %s",
                   added->workload_name, plan->settings[LB_OPT_DURATION]);
    }
}
