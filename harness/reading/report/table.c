#include "reading/report/table.h"

#include <math.h>
#include <unistd.h>

#include "base/message.h"
#include "base/wording.h"
#include "reading/stats/figure.h"
#include "reading/stats/rank.h"
#include "reading/stats/stalls.h"

/* On a terminal, longer tables would push the answer and each other off the screen. */
enum { MOST_TABLE_LINES = 60, LINES_AROUND_A_TABLE = 3 };

const char *lb_remarks(const struct lb_result *result)
{
    lb_strings remarks = {0};
    if (result->status != LB_OK)
        LB_PUSH(remarks, lb_format("%s%s%s", lb_status_names[result->status],
                                   *result->note ? ": " : "", lb_one_line(result->note)));
    else if (result->disqualified)
        LB_PUSH(remarks, "not ranked: a violation elsewhere");
    if (result->kind != LB_DROP_IN)
        LB_PUSH(remarks, result->kind == LB_NOT_A_LOCK ? "no lock, not ranked" : "not drop-in");
    if (!isnan(result->metric[LB_RETAINED]))
        LB_PUSH(remarks, lb_format("retains %s", lb_bytes_text(result->metric[LB_RETAINED])));
    if (lb_stall_effect_in(result) > LB_WRITERS_GO_ON)
        LB_PUSH(remarks, lb_stall_effect_names[lb_stall_effect_in(result)]);
    if (lb_falls_behind(result))
        LB_PUSH(remarks, lb_format("%.0f%% delivered", result->metric[LB_DELIVERED]));
    if (result->starved[LB_WRITE])
        LB_PUSH(remarks, "writers starved");
    if (result->starved[LB_READ])
        LB_PUSH(remarks, "readers starved");
    return lb_join(remarks, "; ");
}

/* The columns after "behind": a program has a CPU time, where a loop has fairness and waits. */
static const char *costs_of(const struct lb_scenario_key *key, const struct lb_result *result)
{
    if (!result)
        return lb_is_race(key) ? "CPUs CPU time" : "fair CPUs   rd p99   wr p99";
    const double *metric = result->metric;
    const char *busy = isnan(metric[LB_CPUS_BUSY]) ? "-" : lb_format("%.1f", metric[LB_CPUS_BUSY]);
    if (lb_is_race(key))
        return lb_format("%4s %8s", busy, lb_time_text(metric[LB_CPU_TIME]));
    return lb_format("%4s %4s %8s %8s", lb_metric_text(LB_FAIRNESS, metric[LB_FAIRNESS]), busy,
                     lb_time_text(metric[LB_READ_P99]), lb_time_text(metric[LB_WRITE_P99]));
}

/* The lock's name, then four columns, then the rest. Times are wider than rates. */
static void print_line(const struct lb_scenario_key *key, int name_width,
                       const char *const columns[6])
{
    const bool is_race = lb_is_race(key);
    printf("  %-*s %*s %-*s %-25s %6s %s\n", name_width, columns[0], is_race ? 7 : 6, columns[1],
           is_race ? 18 : 15, columns[2], columns[3], columns[4], columns[5]);
}

static void print_result(const struct lb_scenario_key *key, const struct lb_result *result,
                         int name_width)
{
    const char *remarks = lb_remarks(result);
    const char *rest = lb_format("%s%s%s", costs_of(key, result), *remarks ? "  " : "",
                                 lb_is_failure(result->status) ? lb_alarming(remarks) : remarks);
    print_line(key, name_width,
               (const char *const[]){lb_one_line(result->lock), lb_figure_text(key, result->rate),
                                     lb_interval_text(key, result->rate),
                                     lb_ratio_with_interval(result->ratio),
                                     lb_behind_text(result->standing.behind_pct), rest});
}

static void print_scenario(const struct lb_summary *summary,
                           const struct lb_scenario_summary *scenario, int name_width)
{
    printf("%s -- %s\n", lb_scenario_title(summary, scenario),
           lb_one_line(lb_outcome_text(scenario)));
    const struct lb_scenario_key *key = &scenario->key;
    const char *ratio = lb_format(lb_is_race(key) ? "speed against %s" : "ratio to %s",
                                  lb_one_line(scenario->baseline));
    print_line(key, name_width,
               (const char *const[]){"lock", lb_measure_of(key).column, "95% interval", ratio,
                                     "behind", costs_of(key, NULL)});
    for (size_t i = 0; i < scenario->results.count; i++)
        print_result(key, &scenario->results.at[i], name_width);
    putchar('\n');
}

static void print_detail(const char *title, const char *text)
{
    if (*text)
        printf("      %s: %s\n", title, lb_one_line(text));
}

static void print_advice(const struct lb_advice *advice, enum lb_detail detail)
{
    printf("  %s: %s\n      %s; against %s: %s; price: %s\n", advice->load.name,
           advice->choice ? lb_one_line(advice->choice) : "no answer", advice->certainty,
           lb_one_line(advice->baseline), advice->gain, advice->price);
    if (detail != LB_ANSWER_ONLY || !advice->is_clear)
        print_detail("or", advice->alternatives);
    print_detail("others' prices here", advice->other_prices);
    print_detail("left out", lb_join(advice->lineup.omitted, "; "));
    print_detail("to use it", advice->command);
    if (advice->is_kept)
        printf("      keep what you have: %s\n", advice->why_kept);
    if (advice->restructuring.lock)
        printf("      if you can restructure, %s\n", lb_one_line(lb_restructuring_text(advice)));
}

static void print_stalls(const struct lb_summary *summary)
{
    const lb_stall_findings findings = lb_find_stalls(summary);
    for (size_t i = 0; i < findings.count; i++) {
        printf("Behind a stalled reader (%s):\n", findings.at[i].title);
        for (enum lb_stall_effect effect = LB_STALL_EFFECTS; effect-- > 0;)
            if (findings.at[i].locks[effect].count)
                printf("  %s: %s\n", lb_stall_effect_names[effect],
                       lb_one_line(lb_join(findings.at[i].locks[effect], ", ")));
    }
}

static bool has_room_for_tables(const struct lb_summary *summary)
{
    const size_t lines = summary->scenarios.count * (summary->locks.count + LINES_AROUND_A_TABLE);
    return !isatty(STDOUT_FILENO) || summary->scenarios.count < 2 || lines <= MOST_TABLE_LINES;
}

void lb_print_table(const struct lb_summary *summary, lb_advice_list advice,
                    const struct lb_overview *overview, enum lb_detail detail)
{
    size_t name_width = strlen("lock");
    for (size_t i = 0; i < summary->locks.count; i++)
        name_width = LB_MAX(name_width, LB_MIN(strlen(summary->locks.at[i]), 64));
    const bool has_tables =
        detail == LB_ALL_TABLES || (detail == LB_AS_FITS && has_room_for_tables(summary));
    for (size_t s = 0; has_tables && s < summary->scenarios.count; s++)
        print_scenario(summary, &summary->scenarios.at[s], (int)name_width);
    for (size_t i = 0; i < advice.count; i++) {
        if (i == 0 || advice.at[i].load.context != advice.at[i - 1].load.context)
            printf("Best for %s:\n", advice.at[i].load.context);
        print_advice(&advice.at[i], detail);
    }
    print_stalls(summary);
    if (overview->loads > 1 && overview->advice.choice)
        printf("If the load is unknown, %s %s. Its worst case: %s.\n",
               overview->advice.is_kept ? "keep" : "use", lb_one_line(overview->advice.choice),
               lb_one_line(overview->worst_case));
    if (advice.count)
        printf(
            "A tie is shown to be within %.15g%% of the best.%s\n%s\n", summary->margin_pct,
            lb_open_scenarios(summary) ? " For what is undecided, run with --settle." : "",
            has_tables || detail == LB_ANSWER_ONLY
                ? ""
                : "For the table of each scenario, add --tables here or to 'lockbench report'.\n");
}
