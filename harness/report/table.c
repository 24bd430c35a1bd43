#include <math.h>
#include <unistd.h>

#include "base/message.h"
#include "report/outputs.h"
#include "stats/rank.h"

/* On a terminal, a longer table shows only each scenario's leaders, baseline and troubles. */
enum { SHORT_TABLE = 100, LEADERS_SHOWN = 3 };

const char *lb_remarks(const struct lb_cell *cell)
{
    lb_strings remarks = {0};
    if (cell->status != LB_OK)
        LB_PUSH(remarks, lb_format("%s%s%s", lb_status_names[cell->status], *cell->note ? ": " : "",
                                   lb_one_line(cell->note)));
    else if (cell->disqualified)
        LB_PUSH(remarks, "not ranked: a violation elsewhere");
    if (cell->kind != LB_DROP_IN)
        LB_PUSH(remarks, cell->kind == LB_NOT_A_LOCK ? "no lock, not ranked" : "not drop-in");
    if (lb_falls_behind(cell))
        LB_PUSH(remarks, lb_format("%.0f%% delivered", cell->metric[LB_DELIVERED]));
    if (cell->starved[LB_WRITE])
        LB_PUSH(remarks, "writers starved");
    if (cell->starved[LB_READ])
        LB_PUSH(remarks, "readers starved");
    return lb_join(remarks, "; ");
}

const char *lb_rate_interval(struct lb_estimate rate)
{
    return isnan(rate.low) ? "-"
                           : lb_format("%s to %s", lb_rate_text(rate.low), lb_rate_text(rate.high));
}

static void print_cell(const struct lb_cell *cell, int name_width)
{
    const char *remarks = lb_remarks(cell);
    const double fairness = cell->metric[LB_FAIRNESS];
    const double busy = cell->metric[LB_CPUS_BUSY];
    printf("  %-*s %6s %-15s %-25s %4s %4s %8s %8s%s%s\n", name_width, lb_one_line(cell->lock),
           lb_rate_text(cell->rate.value), lb_rate_interval(cell->rate),
           lb_ratio_with_interval(cell->ratio), isnan(fairness) ? "-" : lb_format("%.2f", fairness),
           isnan(busy) ? "-" : lb_format("%.1f", busy),
           lb_time_text(cell->metric[LB_READ_WAITS + LB_P99]),
           lb_time_text(cell->metric[LB_WRITE_WAITS + LB_P99]), *remarks ? "  " : "",
           lb_is_failure(cell->status) ? lb_alarming(remarks) : remarks);
}

static void print_group(const struct lb_summary *summary, const struct lb_group *group,
                        int name_width, bool brief)
{
    printf("%s -- %s\n", lb_group_title(summary, group), lb_one_line(lb_outcome_text(group)));
    printf("  %-*s %6s %-15s %-25s %4s %4s %8s %8s\n", name_width, "lock", "ops/s", "95% interval",
           lb_format("ratio to %s", lb_one_line(summary->baseline)), "fair", "CPUs", "rd p99",
           "wr p99");
    for (size_t i = 0; i < group->cells.count; i++) {
        const struct lb_cell *cell = &group->cells.at[i];
        if (!brief || i < LEADERS_SHOWN || cell == lb_leader(group) ||
            lb_equal(cell->lock, summary->baseline) || lb_is_failure(cell->status) ||
            cell->starved[LB_READ] || cell->starved[LB_WRITE] || lb_falls_behind(cell))
            print_cell(cell, name_width);
    }
    putchar('\n');
}

void lb_print_table(const struct lb_summary *summary, lb_advice_list advice)
{
    size_t name_width = strlen("lock");
    for (size_t i = 0; i < summary->locks.count; i++)
        name_width = LB_MAX(name_width, LB_MIN(strlen(summary->locks.at[i]), 64));
    const bool brief =
        isatty(STDOUT_FILENO) && summary->groups.count * summary->locks.count > SHORT_TABLE;
    for (size_t g = 0; g < summary->groups.count; g++)
        print_group(summary, &summary->groups.at[g], (int)name_width, brief);
    if (brief)
        printf("Only the leaders are shown; summary.csv has every lock.\n\n");
    for (size_t i = 0; i < advice.count; i++) {
        const struct lb_advice *item = &advice.at[i];
        if (i == 0 || item->setting != advice.at[i - 1].setting)
            printf("Best for %s:\n", item->setting);
        printf("  %s: %s\n      against %s: %s; price: %s\n", item->load, lb_one_line(item->choice),
               lb_one_line(summary->baseline), item->gain, lb_one_line(item->price));
    }
    if (advice.count)
        putchar('\n');
}
