#include "reading/stats/warnings.h"

#include <math.h>

#include "base/wording.h"

static void add_failures(struct lb_summary *summary, const char *lock, enum lb_status status)
{
    size_t count = 0;
    const char *example = NULL;
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        const struct lb_result *result = lb_find_result(scenario, lock);
        if (result && result->status == status && count++ == 0)
            example = lb_format("%s%s%s", lb_scenario_title(summary, scenario),
                                *result->note ? ": " : "", lb_one_line(result->note));
    }
    lb_strings *list = lb_is_failure(status) ? &summary->failures : &summary->warnings;
    if (count)
        LB_PUSH(*list, lb_format("%s: %s in %s (%s).%s", lock, lb_status_names[status],
                                 lb_counted(count, "scenario"), example,
                                 status == LB_VIOLATION ? " It is ranked nowhere." : ""));
}

static void warn_of_placement(struct lb_summary *summary)
{
    const double tolerated_shift = 1.5;
    size_t shifted = 0;
    size_t oversubscribed = 0;
    double low = NAN;
    double high = NAN;
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        oversubscribed += lb_is_oversubscribed(scenario);
        if (scenario->distance_high > tolerated_shift * scenario->distance_low) {
            shifted++;
            low = fmin(low, scenario->distance_low);
            high = fmax(high, scenario->distance_high);
        }
    }
    if (shifted)
        LB_PUSH(summary->warnings,
                lb_format("The core-to-core latency shifted between %.0f and %.0f ns in %s, as it "
                          "does on virtual machines. Trust the ratios more than the rates.",
                          low, high, lb_counted(shifted, "scenario")));
    if (oversubscribed)
        LB_PUSH(summary->warnings,
                lb_format("Threads outnumber CPUs in %s: there the scheduler is measured along "
                          "with the lock.",
                          lb_counted(oversubscribed, "scenario")));
}

static void warn_of_overlapped_work(struct lb_summary *summary)
{
    size_t count = 0;
    for (size_t s = 0; s < summary->scenarios.count; s++)
        count += summary->scenarios.at[s].key.work == LB_OVERLAPPED_WORK;
    if (count)
        LB_PUSH(
            summary->warnings,
            lb_format("In %s, marked \"overlapped\", an earlier lockbench let --hold and --think "
                      "hide much of each lock's cost. They are never pooled or compared with "
                      "newer results: measure them again.",
                      lb_counted(count, "scenario")));
}

/* The note of a race's good run says what it left running. */
static void warn_of_unfinished_work(struct lb_summary *summary)
{
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *race = &summary->scenarios.at[s];
        for (size_t i = 0; lb_is_race(&race->key) && i < race->results.count; i++) {
            const struct lb_result *result = &race->results.at[i];
            if (result->status == LB_OK && strstr(result->note, "killed"))
                lb_add_once(&summary->warnings,
                            lb_format("Runs of %s %s. That work is not timed, so the verdicts may "
                                      "mean nothing. Have the command wait for it or, if it is a "
                                      "server, give its client with --load.",
                                      race->key.command, result->note));
        }
    }
}

void lb_add_warnings(struct lb_summary *summary)
{
    for (size_t i = 0; i < summary->locks.count; i++)
        for (enum lb_status status = LB_VIOLATION; status <= LB_SKIPPED; status++)
            add_failures(summary, summary->locks.at[i], status);
    warn_of_unfinished_work(summary);
    warn_of_overlapped_work(summary);
    warn_of_placement(summary);
}
