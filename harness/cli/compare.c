#include <math.h>

#include "base/wording.h"
#include "cli/commands.h"
#include "format/machine_file.h"
#include "options/values.h"
#include "reading/results/inputs.h"
#include "reading/stats/summarise.h"

struct run {
    struct lb_inputs inputs;
    struct lb_summary summary;
};

struct changes {
    double floor; /* the lowest acceptable ratio, or 0 */
    size_t compared, faster, slower, regressed, unmatched;
};

static struct run read_run(const char *path)
{
    struct run run = {.inputs = lb_read_inputs(lb_just(path))};
    if (!run.inputs.rows.count)
        lb_die(LB_EXIT_USAGE, "'%s' holds no trials", path);
    run.summary = lb_summarise(run.inputs.rows, "");
    const lb_strings warnings[] = {run.inputs.warnings, run.summary.warnings};
    for (size_t w = 0; w < LB_COUNT(warnings); w++)
        for (size_t i = 0; i < warnings[w].count; i++)
            lb_say("warning: %s: %s", path, lb_one_line(warnings[w].at[i]));
    return run;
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

static const char *judge(const struct lb_result *old, const struct lb_result *new,
                         struct lb_estimate ratio, struct changes *changes)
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
        regressed = ratio.value < changes->floor; /* a gate must not pass for lack of data */
    } else if (ratio.high < 1 - margin) {
        verdict = "slower";
        changes->slower++;
        regressed = ratio.value < changes->floor;
    } else if (ratio.low > 1 + margin) {
        verdict = "faster";
        changes->faster++;
    }
    regressed &= changes->floor > 0 && new->kind != LB_NOT_A_LOCK;
    changes->compared++;
    changes->regressed += regressed;
    return regressed ? lb_format("%s, %s", verdict, lb_alarming("REGRESSION")) : verdict;
}

static void compare_results(const struct lb_scenario_summary *old,
                            const struct lb_scenario_summary *new, struct changes *changes)
{
    printf("  %-18s %8s %8s %8s  %-20s %s\n", "lock", "old op/s", "new op/s", "change",
           "95% interval", "verdict");
    for (size_t i = 0; i < new->results.count; i++) {
        const struct lb_result *now = &new->results.at[i];
        const struct lb_result *before = lb_find_result(old, now->lock);
        if (!before)
            continue;
        const struct lb_estimate ratio =
            lb_unpaired_ratio(now->rates, new->rounds, before->rates, old->rounds);
        const char *interval = isnan(ratio.low) ? "-"
                                                : lb_format("%s to %s", change_text(ratio.low),
                                                            change_text(ratio.high));
        printf("  %-18s %8s %8s %8s  %-20s %s\n", lb_one_line(now->lock),
               lb_rate_text(before->rate.value), lb_rate_text(now->rate.value),
               change_text(ratio.value), interval, judge(before, now, ratio, changes));
    }
}

static size_t result_count(const struct lb_summary *summary)
{
    size_t count = 0;
    for (size_t s = 0; s < summary->scenarios.count; s++)
        count += summary->scenarios.at[s].results.count;
    return count;
}

static bool has_work(const struct lb_summary *summary, enum lb_work work)
{
    for (size_t s = 0; s < summary->scenarios.count; s++)
        if (summary->scenarios.at[s].key.work == work)
            return true;
    return false;
}

/* Host, label and CPUs identify a scenario only where one run has several. */
static void compare_all(const struct lb_summary *old, const struct lb_summary *new,
                        struct changes *changes)
{
    const uint32_t dimensions = LB_USUAL_DIMENSIONS | LB_ONLY(LB_PIN) | old->varying | new->varying;
    for (size_t o = 0, n = 0; o < old->scenarios.count && n < new->scenarios.count;) {
        const struct lb_scenario_summary *before = &old->scenarios.at[o];
        const struct lb_scenario_summary *now = &new->scenarios.at[n];
        const int order = lb_compare_scenarios(&before->key, &now->key, dimensions);
        /* Both lists are in order, so move on in whichever is behind. */
        if (order <= 0)
            o++;
        if (order >= 0)
            n++;
        if (order != 0)
            continue;
        printf("\n%s%s\n", lb_describe_scenario(&now->key, dimensions),
               lb_equal(before->key.cpus, now->key.cpus) ? "" : " (on other CPUs now)");
        compare_results(before, now, changes);
    }
    changes->unmatched = result_count(old) + result_count(new) - 2 * changes->compared;
}

static enum lb_exit compare_runs(const struct lb_arguments *arguments)
{
    if (arguments->operands.count != 2)
        lb_die(LB_EXIT_USAGE, "compare takes two runs, OLD and NEW, each a folder or a CSV file");
    const char *gate = arguments->given[LB_OPT_FAIL_BELOW];
    double drop = 100;
    if (gate && (!lb_parse_percent(gate, &drop) || drop >= 100))
        lb_refuse(LB_OPT_FAIL_BELOW, gate, "a percentage below 100, as in 10%");
    const struct run old = read_run(arguments->operands.at[0]);
    const struct run new = read_run(arguments->operands.at[1]);
    struct changes changes = {.floor = 1 - drop / 100};
    print_machine_differences(&old.inputs, &new.inputs);
    compare_all(&old.summary, &new.summary, &changes);
    if (!changes.compared)
        lb_die(LB_EXIT_USAGE, "the two runs have no lock and scenario in common");
    printf("\n%zu compared: %zu faster, %zu slower. Chance alone gives up to 1 in 20.\n",
           changes.compared, changes.faster, changes.slower);
    if (changes.unmatched)
        lb_say("warning: %s in only one of the runs went uncompared",
               lb_counted(changes.unmatched, "result"));
    const bool blind =
        gate &&
        has_work(&old.summary, LB_OVERLAPPED_WORK) != has_work(&new.summary, LB_OVERLAPPED_WORK) &&
        has_work(&old.summary, LB_ORDERED_WORK) != has_work(&new.summary, LB_ORDERED_WORK);
    if (blind)
        lb_say("the gate cannot judge the scenarios with --hold or --think: one run's work is "
               "overlapped and the other's is not. Measure the older one again");
    if (changes.regressed)
        lb_say("%s beyond --fail-below %s", lb_counted(changes.regressed, "regression"), gate);
    return changes.regressed || blind ? LB_EXIT_FAILED : LB_EXIT_OK;
}

const struct lb_command lb_compare_command = {
    .name = "compare",
    .operands = "OLD NEW",
    .summary = "Show what changed between two runs, and if it is more than noise",
    .examples = "lockbench compare results/a results/b --fail-below 10%",
    .run = compare_runs,
};
