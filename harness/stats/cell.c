#include "stats/cell.h"

#include <math.h>

/* Of a paced writer's writes; else NAN. The last may have fallen due too late to be made. */
static double delivered_pct(const struct lb_measurement *measured)
{
    const double writes = measured->operations[LB_WRITE];
    return writes + 1 >= measured->writes_due ? 100 : 100 * writes / measured->writes_due;
}

/* If no wait was timed: some thread did no more than the mean, so it waited at least this long. */
static double longest_wait_ns(const struct lb_row *row, enum lb_side side, double threads)
{
    const struct lb_measurement *measured = &row->measured;
    if (!isnan(measured->wait_ns[side][LB_LONGEST]))
        return measured->wait_ns[side][LB_LONGEST];
    return measured->seconds * 1e9 / (floor(measured->operations[side] / threads) + 1) -
           row->scenario.hold_ns - row->scenario.think_ns;
}

bool lb_trial_starved(const struct lb_row *row, enum lb_side side)
{
    const struct lb_measurement *measured = &row->measured;
    const double threads[LB_SIDES] = {row->scenario.readers, row->scenario.writers};
    const enum lb_side other = side == LB_READ ? LB_WRITE : LB_READ;
    if (!(threads[side] > 0 && threads[other] > 0))
        return false;
    /* A paced writer is meant to do little, so it is held against its schedule. */
    if (side == LB_WRITE && !isnan(measured->writes_due))
        return delivered_pct(measured) < 10 ||
               measured->wait_ns[side][LB_LONGEST] >= 0.9 * measured->seconds * 1e9;
    const double share = (measured->operations[side] / threads[side]) /
                         (measured->operations[other] / threads[other]);
    const double longest_ns = longest_wait_ns(row, side, threads[side]);
    const double longest = longest_ns / (measured->seconds * 1e9);
    const double time_slices_ns = 10e6; /* the scheduler alone can cause a shorter wait */
    return share <= 0 || (share < 1 && longest >= 0.9) ||
           (share < 0.1 && longest >= 0.2 && longest_ns >= time_slices_ns);
}

static double metric_of(const struct lb_measurement *measured, enum lb_metric metric)
{
    switch (metric) {
    case LB_READ_RATE:
        return measured->operations[LB_READ] / measured->seconds;
    case LB_WRITE_RATE:
        return measured->operations[LB_WRITE] / measured->seconds;
    case LB_FAIRNESS:
        return measured->fairness;
    case LB_CPUS_BUSY:
        return measured->cpu_seconds / measured->seconds;
    case LB_PER_CPU_SECOND:
        return measured->ops_per_sec * measured->seconds / measured->cpu_seconds;
    case LB_DELIVERED:
        return delivered_pct(measured);
    default:
        return measured
            ->wait_ns[(metric - LB_READ_WAITS) / LB_WAITS][(metric - LB_READ_WAITS) % LB_WAITS];
    }
}

static void fill_metrics(struct lb_cell *cell, const struct lb_placed_row trials[], size_t count)
{
    double *values = LB_NEW(double, count);
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++) {
        size_t known = 0;
        for (size_t i = 0; i < count; i++) {
            values[known] = metric_of(&trials[i].row->measured, metric);
            known += trials[i].row->status == LB_OK && isfinite(values[known]);
        }
        if (metric == LB_READ_WAITS + LB_LONGEST || metric == LB_WRITE_WAITS + LB_LONGEST)
            cell->metric[metric] = lb_quantile(values, known, 1);
        else if (2 * known >
                 cell->rate.count) /* a minority of the rounds would be the lucky ones */
            cell->metric[metric] = lb_median(values, known).value;
    }
    lb_pool_free(values);
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        size_t starved = 0;
        for (size_t i = 0; i < count; i++)
            starved += lb_trial_starved(trials[i].row, side);
        cell->starved[side] = 2 * starved >= cell->rate.count;
    }
}

struct lb_cell lb_make_cell(const struct lb_placed_row trials[], size_t count, size_t rounds)
{
    const struct lb_row *telling = trials[0].row;
    for (size_t i = 1; i < count; i++) {
        const enum lb_status status = trials[i].row->status;
        if (status == LB_VIOLATION || (status != LB_SKIPPED && !lb_is_failure(telling->status)))
            telling = trials[i].row;
    }
    struct lb_cell cell = {.lock = telling->lock,
                           .note = telling->note,
                           .kind = telling->kind,
                           .status = telling->status,
                           .rates = LB_NEW(double, rounds)};
    for (size_t i = 0; i < rounds; i++)
        cell.rates[i] = NAN;
    for (size_t i = 0; i < LB_METRICS; i++)
        cell.metric[i] = NAN;
    for (size_t i = 0; cell.status == LB_OK && i < count; i++)
        if (trials[i].row->status == LB_OK)
            cell.rates[trials[i].round] = trials[i].row->measured.ops_per_sec;
    cell.rate = lb_median(cell.rates, rounds);
    if (cell.status == LB_OK)
        fill_metrics(&cell, trials, count);
    return cell;
}
