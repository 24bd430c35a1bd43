#include <math.h>

#include "cli/commands.h"
#include "machine/describe.h"
#include "results/inputs.h"
#include "stats/summary.h"

struct side {
    struct lb_inputs inputs;
    struct lb_summary summary;
};

struct tally {
    double floor; /* the lowest acceptable ratio, or 0 */
    size_t compared, faster, slower, regressed, unmatched;
};

static struct side load_side(const char *path)
{
    lb_strings paths = {0};
    LB_PUSH(paths, path);
    struct side side = {.inputs = lb_load_inputs(paths)};
    if (!side.inputs.rows.count)
        lb_die(LB_EXIT_USAGE, "'%s' holds no trials", path);
    side.summary = lb_summarise(side.inputs.rows, "");
    const lb_strings warnings[] = {side.inputs.warnings, side.summary.warnings};
    for (size_t w = 0; w < LB_COUNT(warnings); w++)
        for (size_t i = 0; i < warnings[w].count; i++)
            lb_say("warning: %s: %s", path, lb_one_line(warnings[w].at[i]));
    return side;
}

static void print_difference(const char *what, const char *old, const char *new)
{
    if (!lb_equal(old, new))
        printf("The machines differ in %s: '%s' before, '%s' now.\n", what, lb_one_line(old),
               lb_one_line(new));
}

static double typical_distance(lb_rows rows)
{
    double *distances = LB_NEW(double, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        distances[i] = rows.at[i].measured.core_to_core_ns;
    return lb_median(distances, rows.count).value;
}

static void print_machine_differences(const struct lb_inputs *old, const struct lb_inputs *new)
{
    if (old->machines.count && new->machines.count) {
        for (const struct lb_machine_fact *fact = lb_machine_facts; fact->key; fact++)
            print_difference(fact->key, lb_json_text(old->machines.at[0], fact->key),
                             lb_json_text(new->machines.at[0], fact->key));
    } else {
        print_difference("host", old->rows.at[0].scenario.host, new->rows.at[0].scenario.host);
        printf("Without both machine.json files, the machines cannot be compared further.\n");
    }
    const double before = typical_distance(old->rows);
    const double now = typical_distance(new->rows);
    if (before > 1.25 * now || now > 1.25 * before)
        print_difference("core-to-core latency", lb_time_text(before), lb_time_text(now));
}

static const char *change_text(double ratio)
{
    return isnan(ratio) || ratio > 1e9 ? "-" : lb_format("%+.1f%%", 100 * (ratio - 1) + 1e-9);
}

static const char *judge(const struct lb_cell *old, const struct lb_cell *new,
                         struct lb_estimate ratio, struct tally *tally)
{
    const double margin = 1e-9; /* the ratio comes from a bisection */
    const char *verdict = "within noise";
    bool regressed = false;
    if (old->status != LB_OK || new->status != LB_OK) {
        verdict =
            lb_format("was %s, now %s", lb_status_names[old->status], lb_status_names[new->status]);
        regressed = old->status == LB_OK && lb_is_failure(new->status);
    } else if (isnan(ratio.low)) {
        verdict = "too few rounds to tell";
        regressed = ratio.value < tally->floor; /* a gate must not pass for lack of data */
    } else if (ratio.high < 1 - margin) {
        verdict = "slower";
        tally->slower++;
        regressed = ratio.value < tally->floor;
    } else if (ratio.low > 1 + margin) {
        verdict = "faster";
        tally->faster++;
    }
    regressed &= tally->floor > 0 && new->kind != LB_NOT_A_LOCK;
    tally->compared++;
    tally->regressed += regressed;
    return regressed ? lb_format("%s, %s", verdict, lb_alarming("REGRESSION")) : verdict;
}

static void compare_groups(const struct lb_group *old, const struct lb_group *new,
                           struct tally *tally)
{
    printf("  %-18s %8s %8s %8s  %-20s %s\n", "lock", "old op/s", "new op/s", "change",
           "95% interval", "verdict");
    for (size_t i = 0; i < new->cells.count; i++) {
        const struct lb_cell *now = &new->cells.at[i];
        const struct lb_cell *before = lb_find_cell(old, now->lock);
        if (!before)
            continue;
        const struct lb_estimate ratio =
            lb_unpaired_ratio(now->rates, new->rounds, before->rates, old->rounds);
        const char *interval = isnan(ratio.low) ? "-"
                                                : lb_format("%s to %s", change_text(ratio.low),
                                                            change_text(ratio.high));
        printf("  %-18s %8s %8s %8s  %-20s %s\n", lb_one_line(now->lock),
               lb_rate_text(before->rate.value), lb_rate_text(now->rate.value),
               change_text(ratio.value), interval, judge(before, now, ratio, tally));
    }
}

static size_t cell_count(const struct lb_summary *summary)
{
    size_t count = 0;
    for (size_t g = 0; g < summary->groups.count; g++)
        count += summary->groups.at[g].cells.count;
    return count;
}

static bool has_work(const struct lb_summary *summary, enum lb_work work)
{
    for (size_t g = 0; g < summary->groups.count; g++)
        if (summary->groups.at[g].scenario.work == work)
            return true;
    return false;
}

/* Host, label and CPUs identify a scenario only where one side has several. */
static void compare_all(const struct lb_summary *old, const struct lb_summary *new,
                        struct tally *tally)
{
    const uint32_t key = LB_USUAL_DIMENSIONS | LB_ONLY(LB_PIN) | old->varying | new->varying;
    for (size_t o = 0, n = 0; o < old->groups.count && n < new->groups.count;) {
        const struct lb_group *before = &old->groups.at[o];
        const struct lb_group *now = &new->groups.at[n];
        const int order = lb_compare_scenarios(&before->scenario, &now->scenario, key);
        o += order <= 0;
        n += order >= 0;
        if (order != 0)
            continue;
        printf("\n%s%s\n", lb_describe_scenario(&now->scenario, key),
               lb_equal(before->scenario.cpus, now->scenario.cpus) ? "" : " (on other CPUs now)");
        compare_groups(before, now, tally);
    }
    tally->unmatched = cell_count(old) + cell_count(new) - 2 * tally->compared;
}

enum lb_exit lb_compare_command(const struct lb_arguments *arguments)
{
    if (arguments->operands.count != 2)
        lb_die(LB_EXIT_USAGE, "compare takes two runs, OLD and NEW, each a folder or a CSV file");
    const char *gate = arguments->given[LB_OPT_FAIL_BELOW];
    double drop = 100;
    if (gate && (!lb_parse_percent(gate, &drop) || drop >= 100))
        lb_refuse(LB_OPT_FAIL_BELOW, gate, "a percentage below 100, as in 10%");
    const struct side old = load_side(arguments->operands.at[0]);
    const struct side new = load_side(arguments->operands.at[1]);
    struct tally tally = {.floor = 1 - drop / 100};
    print_machine_differences(&old.inputs, &new.inputs);
    compare_all(&old.summary, &new.summary, &tally);
    if (!tally.compared)
        lb_die(LB_EXIT_USAGE, "the two runs have no lock and scenario in common");
    printf("\n%zu compared: %zu faster, %zu slower. Chance alone gives up to 1 in 20.\n",
           tally.compared, tally.faster, tally.slower);
    if (tally.unmatched)
        lb_say("warning: %s in only one of the runs went uncompared",
               lb_counted(tally.unmatched, "result"));
    const bool blind =
        gate &&
        has_work(&old.summary, LB_OVERLAPPED_WORK) != has_work(&new.summary, LB_OVERLAPPED_WORK) &&
        has_work(&old.summary, LB_ORDERED_WORK) != has_work(&new.summary, LB_ORDERED_WORK);
    if (blind)
        lb_say("the gate cannot judge the scenarios with --hold or --think: one run's work is "
               "overlapped and the other's is not. Measure the older one again");
    if (tally.regressed)
        lb_say("%s beyond --fail-below %s", lb_counted(tally.regressed, "regression"), gate);
    return tally.regressed || blind ? LB_EXIT_FAILED : LB_EXIT_OK;
}
