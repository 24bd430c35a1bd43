#include "measuring/plan/make.h"

#include <inttypes.h>
#include <sys/random.h>

#include "base/message.h"
#include "base/wording.h"
#include "engine/random.h"
#include "measuring/machine/describe.h"
#include "measuring/plan/workloads.h"
#include "options/values.h"
#include "support/clock.h"

enum { MAX_LABEL_BYTES = 4096 };

static uint64_t count_of(struct lb_plan *plan, enum lb_option option, const char *text,
                         uint64_t min, uint64_t max)
{
    uint64_t count;
    if (!lb_parse_count(text, min, max, &count))
        lb_refuse(option, text, lb_format("a whole number from %" PRIu64 " to %" PRIu64, min, max));
    plan->settings[option] = lb_format("%" PRIu64, count);
    return count;
}

uint64_t lb_time_option(const struct lb_arguments *arguments, enum lb_option option, uint64_t min)
{
    const uint64_t day = LB_SECOND * 3600 * 24;
    uint64_t ns;
    if (!lb_parse_duration(lb_option(arguments, option), min, day, &ns))
        lb_refuse(option, lb_option(arguments, option),
                  lb_format("a time from %s to 24h with its unit (ns, us, ms, s, m, h), as in 50ms",
                            lb_exact_time((double)min, "")));
    return ns;
}

static uint64_t random_bits(void)
{
    uint64_t bits;
    return getrandom(&bits, sizeof(bits), GRND_NONBLOCK) == sizeof(bits) ? bits : lb_mix(lb_now());
}

/* Nine digits, which a spreadsheet keeps whole. */
static const char *random_seed(void)
{
    return lb_format("%" PRIu64, random_bits() % 1000000000);
}

/* It begins with a letter, so that no spreadsheet takes it for a number. */
static const char *random_run(void)
{
    return lb_format("r%012" PRIx64, random_bits() >> 16);
}

static void read_rounds(struct lb_plan *plan, const struct lb_arguments *arguments)
{
    plan->budget_ns = lb_time_option(arguments, LB_OPT_BUDGET, 0);
    plan->rounds =
        count_of(plan, LB_OPT_REPEAT, lb_option(arguments, LB_OPT_REPEAT), 1, LB_MAX_TRIALS);
    const char *precision = arguments->given[LB_OPT_PRECISION];
    if (precision) {
        if (!lb_parse_percent(precision, &plan->precision) || plan->precision <= 0)
            lb_refuse(LB_OPT_PRECISION, precision, "a percentage above 0, as in 5%");
        plan->settings[LB_OPT_PRECISION] = lb_format("%.15g%%", plan->precision);
        plan->precision /= 100;
    }
    plan->settles = arguments->given[LB_OPT_SETTLE] != NULL;
    if (arguments->given[LB_OPT_BUDGET] && !precision && !plan->settles)
        lb_die(LB_EXIT_USAGE, "--budget limits --settle or --precision, and neither was given");
}

static bool suits_any(const struct lb_lock_type *type, lb_strings workloads)
{
    for (size_t i = 0; i < workloads.count; i++) {
        struct lb_workload workload;
        /* A workload that is misspelt is refused later. */
        if (lb_parse_workload(workloads.at[i], &workload) || lb_suits(lb_kind_of(type), &workload))
            return true;
    }
    return false;
}

/* Drops the maps that came with a group, if no workload suits them. One that was named stays. */
lb_lock_list lb_locks_to_run(const struct lb_arguments *arguments)
{
    const char *names = arguments->given[LB_OPT_LOCKS] ? arguments->given[LB_OPT_LOCKS] : "default";
    const lb_catalog catalog = lb_catalog_load(arguments->plugins);
    const lb_lock_list selected = lb_catalog_select(catalog, names);
    const lb_strings workloads = lb_split_workloads(lb_option(arguments, LB_OPT_WORKLOAD));
    lb_strings chosen = lb_split(names, ',');
    lb_add_all(&chosen, lb_catalog_plugin_names(catalog));
    lb_lock_list locks = {0};
    for (size_t i = 0; i < selected.count; i++)
        if (lb_contains(chosen, selected.at[i]->name) || suits_any(selected.at[i], workloads))
            LB_PUSH(locks, selected.at[i]);
    return locks;
}

void lb_enter_locks(struct lb_plan *plan, const struct lb_arguments *arguments, lb_lock_list locks)
{
    plan->locks = locks;
    const lb_strings names = lb_names_of_locks(locks);
    plan->settings[LB_OPT_LOCKS] = lb_join(names, ",");
    const char *baseline = arguments->given[LB_OPT_BASELINE];
    if (baseline && !lb_contains(names, baseline))
        lb_refuse(LB_OPT_BASELINE, baseline,
                  lb_format("one of the locks measured: %s", lb_join(names, ", ")));
}

struct lb_plan lb_begin_plan(const struct lb_arguments *arguments,
                             const struct lb_topology *topology)
{
    struct lb_plan plan = {.run = random_run(),
                           .host = lb_host_name(),
                           .label = lb_option(arguments, LB_OPT_LABEL),
                           .untimed = arguments->given[LB_OPT_NO_LATENCY] != NULL,
                           .cpus_allowed = lb_topology_count(topology, HWLOC_OBJ_PU)};
    const size_t label_bytes = strlen(plan.label);
    if (label_bytes > MAX_LABEL_BYTES || lb_utf8_prefix(plan.label, label_bytes) < label_bytes)
        lb_die(LB_EXIT_USAGE, "--label: expected UTF-8 text of at most %d bytes", MAX_LABEL_BYTES);
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (lb_options[option].saving != LB_NOT_SAVED)
            plan.settings[option] = arguments->given[option];
    plan.settings[LB_OPT_LABEL] = plan.label;
    const char *seed = arguments->given[LB_OPT_SEED];
    plan.seed = count_of(&plan, LB_OPT_SEED, seed ? seed : random_seed(), 0, UINT64_MAX);
    read_rounds(&plan, arguments);
    return plan;
}
