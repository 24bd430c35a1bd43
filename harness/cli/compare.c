#include <math.h>

#include "base/wording.h"
#include "cli/commands.h"
#include "cli/profiles.h"
#include "format/machine_file.h"
#include "options/values.h"
#include "reading/results/inputs.h"
#include "reading/stats/figure.h"
#include "reading/stats/summarise.h"

struct run {
    struct lb_inputs inputs;
    struct lb_summary summary;
};

struct changes {
    double floor; /* the lowest acceptable ratio, or 0 */
    size_t compared, faster, slower, regressed, unmatched;
    uint32_t dimensions; /* those that make two scenarios the same */
    lb_strings gaps;     /* the unmatched results, in words */
};

static struct run read_run(const char *path)
{
    struct run run = {.inputs = lb_read_inputs(lb_just(path))};
    if (!run.inputs.rows.count)
        lb_die(LB_EXIT_USAGE, "'%s' holds no trials", path);
    run.summary = lb_summarise(run.inputs.rows, "", 0);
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

/* Notes each result of a scenario that `other`, which may be NULL, has nothing to set against. */
static void note_unmatched(const struct lb_scenario_summary *scenario,
                           const struct lb_scenario_summary *other, const char *which,
                           struct changes *changes)
{
    lb_strings locks = {0};
    for (size_t i = 0; i < scenario->results.count; i++) {
        const struct lb_result *result = &scenario->results.at[i];
        const struct lb_result *match = other ? lb_find_result(other, result->lock) : NULL;
        if (result->status != LB_SKIPPED && (!match || match->status == LB_SKIPPED))
            LB_PUSH(locks, result->lock);
    }
    changes->unmatched += locks.count;
    if (locks.count)
        LB_PUSH(changes->gaps,
                lb_format("only in the %s run: %s, in %s", which, lb_join(locks, ", "),
                          lb_describe_scenario(&scenario->key, changes->dimensions)));
}

static void compare_results(const struct lb_scenario_summary *old,
                            const struct lb_scenario_summary *new, struct changes *changes)
{
    printf("\n%s%s\n", lb_describe_scenario(&new->key, changes->dimensions | LB_ONLY(LB_COMMAND)),
           lb_equal(old->key.cpus, new->key.cpus) ? "" : " (on other CPUs now)");
    if (lb_compare_scenarios(&old->key, &new->key, LB_ONLY(LB_COMMAND)))
        printf("  The command was another: %s\n",
               lb_describe_scenario(&old->key, LB_ONLY(LB_COMMAND)));
    const bool is_race = lb_is_race(&new->key);
    printf("  %-18s %8s %8s %8s  %-20s %s\n", "lock", is_race ? "old" : "old op/s",
           is_race ? "new" : "new op/s", is_race ? "speed" : "change", "95% interval", "verdict");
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
               lb_figure_text(&old->key, before->rate), lb_figure_text(&new->key, now->rate),
               change_text(ratio.value), interval, judge(before, now, ratio, changes));
    }
}

static void compare_all(const struct lb_summary *old, const struct lb_summary *new,
                        struct changes *changes)
{
    /* Both lists are in order, so take the next scenario from whichever is behind, or from both. */
    for (size_t o = 0, n = 0; o < old->scenarios.count || n < new->scenarios.count;) {
        const struct lb_scenario_summary *before =
            o < old->scenarios.count ? &old->scenarios.at[o] : NULL;
        const struct lb_scenario_summary *now =
            n < new->scenarios.count ? &new->scenarios.at[n] : NULL;
        const int order =
            before && now ? lb_compare_scenarios(&before->key, &now->key, changes->dimensions) : 0;
        if (order < 0)
            now = NULL;
        if (order > 0)
            before = NULL;
        if (before && now)
            compare_results(before, now, changes);
        if (before) {
            note_unmatched(before, now, "old", changes);
            o++;
        }
        if (now) {
            note_unmatched(now, before, "new", changes);
            n++;
        }
    }
}

static enum lb_exit compare_runs(const struct lb_arguments *arguments)
{
    if (arguments->operands.count != 2)
        lb_die(LB_EXIT_USAGE, "compare takes two runs, OLD and NEW, each a folder or a CSV file");
    const char *gate = arguments->given[LB_OPT_FAIL_BELOW];
    const char *const *paths = arguments->operands.at;
    const bool is_profile = lb_is_profile(paths[0]);
    if (is_profile != lb_is_profile(paths[1]))
        lb_die(LB_EXIT_USAGE, "'%s' is a profile and '%s' is not, so they cannot be compared",
               paths[!is_profile], paths[is_profile]);
    if (is_profile && gate)
        lb_die(LB_EXIT_USAGE, "--fail-below needs two runs or races: a profile times one run only");
    if (is_profile) {
        lb_compare_profiles(paths[0], paths[1]);
        return LB_EXIT_OK;
    }
    double drop = 100;
    if (gate && (!lb_parse_percent(gate, &drop) || drop >= 100))
        lb_refuse(LB_OPT_FAIL_BELOW, gate, "a percentage below 100, as in 10%");
    const struct run old = read_run(paths[0]);
    const struct run new = read_run(paths[1]);
    /* Host, label, command and CPUs identify a scenario only where one run has several. */
    struct changes changes = {.floor = 1 - drop / 100,
                              .dimensions = (LB_USUAL_DIMENSIONS & ~LB_ONLY(LB_COMMAND)) |
                                            LB_ONLY(LB_PIN) | old.summary.varying |
                                            new.summary.varying};
    print_machine_differences(&old.inputs, &new.inputs);
    compare_all(&old.summary, &new.summary, &changes);
    if (changes.compared)
        printf("\n%zu compared: %zu faster, %zu slower. Chance alone gives up to 1 in 20.\n",
               changes.compared, changes.faster, changes.slower);
    /* The table should come before the messages. An error stays on the stream. */
    (void)fflush(stdout);
    for (size_t i = 0; i < changes.gaps.count; i++)
        lb_say("not compared: %s", lb_one_line(changes.gaps.at[i]));
    if (!changes.compared)
        lb_die(LB_EXIT_USAGE, "the two runs have no lock and scenario in common");
    const bool is_incomplete = gate && changes.unmatched && !arguments->given[LB_OPT_ALLOW_MISSING];
    if (is_incomplete)
        lb_say("the gate fails, since %s could not be compared; --allow-missing lets that pass",
               lb_counted(changes.unmatched, "result"));
    if (changes.regressed)
        lb_say("%s beyond --fail-below %s", lb_counted(changes.regressed, "regression"), gate);
    return changes.regressed || is_incomplete ? LB_EXIT_FAILED : LB_EXIT_OK;
}

const struct lb_command lb_compare_command = {
    .name = "compare",
    .operands = "OLD NEW",
    .summary = "Show what changed between two runs or profiles, and if it is more than noise",
    .examples = "lockbench compare results/a results/b --fail-below 10%",
    .run = compare_runs,
};
