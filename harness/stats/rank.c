#include "stats/rank.h"

#include <math.h>
#include <stdlib.h>

static const double error_rate = 0.05;

const char *const lb_verdict_names[] = {[LB_UNRANKED] = "unranked",
                                        [LB_WINNER] = "winner",
                                        [LB_TIED] = "tie",
                                        [LB_SLOWER] = "slower",
                                        [LB_UNDECIDED] = "too few rounds"};

struct rival {
    struct lb_cell *cell;
    double p_value;
    size_t pairs;
};

static bool may_win(const struct lb_cell *cell)
{
    return cell->status == LB_OK && cell->kind == LB_DROP_IN && !cell->disqualified;
}

static int by_speed(const void *left, const void *right)
{
    const struct lb_cell *a = left;
    const struct lb_cell *b = right;
    const double a_rate = a->status == LB_OK && a->kind != LB_NOT_A_LOCK ? a->rate.value : -1;
    const double b_rate = b->status == LB_OK && b->kind != LB_NOT_A_LOCK ? b->rate.value : -1;
    const int order = (a_rate < b_rate) - (a_rate > b_rate);
    return order ? order : strcmp(a->lock, b->lock);
}

static int by_p_value(const void *left, const void *right)
{
    const double a = ((const struct rival *)left)->p_value;
    const double b = ((const struct rival *)right)->p_value;
    return (a > b) - (a < b);
}

static struct rival challenge(const struct lb_cell *leader, struct lb_cell *cell, size_t rounds)
{
    struct rival rival = {.cell = cell};
    size_t wins = 0;
    size_t losses = 0;
    for (size_t i = 0; i < rounds; i++) {
        wins += leader->rates[i] > cell->rates[i];
        losses += leader->rates[i] < cell->rates[i];
        rival.pairs += isnan(leader->rates[i] + cell->rates[i]) ? 0 : 1;
    }
    rival.p_value = lb_sign_test(wins, losses);
    return rival;
}

static void judge(struct lb_group *group, struct lb_cell *leader, struct rival rivals[],
                  size_t count)
{
    qsort(rivals, count, sizeof(*rivals), by_p_value);
    size_t beaten = 0;
    for (; beaten < count && rivals[beaten].p_value <= error_rate / (double)(count - beaten);
         beaten++)
        rivals[beaten].cell->verdict = LB_SLOWER;
    /* Even winning every round cannot separate the leader with fewer than this. */
    const size_t needed = (size_t)ceil(log2(2 * (double)count / error_rate));
    for (size_t i = beaten; i < count; i++)
        if (rivals[i].pairs < needed)
            group->rounds_needed = needed;
    const enum lb_verdict open = group->rounds_needed ? LB_UNDECIDED : LB_TIED;
    for (size_t i = beaten; i < count; i++)
        rivals[i].cell->verdict = open;
    leader->verdict = beaten == count ? LB_WINNER : open;
}

void lb_rank(struct lb_group *group, const char *baseline)
{
    qsort(group->cells.at, group->cells.count, sizeof(struct lb_cell), by_speed);
    const struct lb_cell *base = lb_find_cell(group, baseline);
    struct rival *rivals = LB_NEW(struct rival, group->cells.count);
    struct lb_cell *leader = NULL;
    size_t count = 0;
    for (size_t i = 0; i < group->cells.count; i++) {
        struct lb_cell *cell = &group->cells.at[i];
        cell->ratio =
            lb_paired_ratio(cell->rates, base ? base->rates : NULL, base ? group->rounds : 0);
        if (!may_win(cell))
            continue;
        if (leader)
            rivals[count++] = challenge(leader, cell, group->rounds);
        else
            leader = cell;
    }
    if (count > 0)
        judge(group, leader, rivals, count);
    lb_pool_free(rivals);
}

const struct lb_cell *lb_leader(const struct lb_group *group)
{
    for (size_t i = 0; i < group->cells.count; i++)
        if (may_win(&group->cells.at[i]))
            return &group->cells.at[i];
    return NULL;
}

lb_strings lb_front_runners(const struct lb_group *group)
{
    lb_strings locks = {0};
    for (size_t i = 0; i < group->cells.count; i++)
        if (group->cells.at[i].verdict != LB_UNRANKED && group->cells.at[i].verdict != LB_SLOWER)
            LB_PUSH(locks, group->cells.at[i].lock);
    return locks;
}

const char *lb_outcome_text(const struct lb_group *group)
{
    const struct lb_cell *leader = lb_leader(group);
    if (!leader)
        return "no drop-in lock has a result";
    if (leader->verdict == LB_UNRANKED)
        return lb_format("%s had no rival", leader->lock);
    if (leader->verdict == LB_UNDECIDED)
        return lb_format("too few rounds to rank: %zu paired rounds are needed",
                         group->rounds_needed);
    return lb_format("%s: %s", lb_verdict_names[leader->verdict],
                     lb_join(lb_front_runners(group), ", "));
}
