#include "reading/stats/result.h"

#include <math.h>

#include "reading/stats/figure.h"
#include "reading/stats/starvation.h"

const char *const lb_verdict_names[] = {[LB_UNRANKED] = "unranked",
                                        [LB_WINNER] = "winner",
                                        [LB_TIED] = "tie",
                                        [LB_SLOWER] = "slower",
                                        [LB_UNDECIDED] = "undecided",
                                        [LB_TOO_FEW_ROUNDS] = "too few rounds"};

static void fill_metrics(struct lb_result *result, const struct lb_placed_row trials[],
                         size_t count)
{
    double *values = LB_NEW(double, count);
    for (enum lb_metric metric = 0; metric < LB_METRICS; metric++) {
        if (!lb_metric_applies(metric, &trials[0].row->scenario))
            continue;
        size_t known = 0;
        for (size_t i = 0; i < count; i++) {
            values[known] = lb_trial_metric(&trials[i].row->measured, metric);
            known += trials[i].row->status == LB_OK && isfinite(values[known]);
        }
        /* A percentile that only a few rounds have would come from the luckiest ones. */
        const bool in_most_rounds = 2 * known > result->rate.count;
        if (lb_metrics[metric].is_maximum)
            result->metric[metric] = lb_quantile(values, known, 1);
        else if (in_most_rounds)
            result->metric[metric] = lb_median(values, known).value;
    }
    lb_pool_free(values);
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        size_t starved = 0;
        for (size_t i = 0; i < count; i++)
            starved += lb_trial_starved(trials[i].row, side);
        result->starved[side] = 2 * starved >= result->rate.count;
    }
}

struct lb_result lb_make_result(const struct lb_placed_row trials[], size_t count, size_t rounds)
{
    /* The trial that gives the status: a violation, or else the first failure, or else any ok. */
    const struct lb_row *telling = trials[0].row;
    for (size_t i = 1; i < count; i++) {
        const enum lb_status status = trials[i].row->status;
        if (status == LB_VIOLATION || (status != LB_SKIPPED && !lb_is_failure(telling->status)))
            telling = trials[i].row;
    }
    struct lb_result result = {.lock = telling->lock,
                               .note = telling->note,
                               .plugin_flags = telling->plugin_flags ? telling->plugin_flags : "",
                               .kind = telling->kind,
                               .status = telling->status,
                               .rates = LB_NEW(double, rounds),
                               .clean_rates = LB_NEW(double, rounds)};
    for (size_t i = 0; i < rounds; i++)
        result.rates[i] = NAN;
    for (size_t i = 0; i < LB_METRICS; i++)
        result.metric[i] = NAN;
    for (size_t i = 0; result.status == LB_OK && i < count; i++)
        if (trials[i].row->status == LB_OK)
            result.rates[trials[i].round] =
                lb_as_filed(&telling->scenario, lb_exactly(trials[i].row->measured.ops_per_sec))
                    .value;
    memcpy(result.clean_rates, result.rates, rounds * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        if (trials[i].row->spoilt > 0)
            result.clean_rates[trials[i].round] = NAN;
        if (result.status == LB_OK && trials[i].row->status == LB_OK && !*result.note)
            result.note = trials[i].row->note;
    }
    result.rate = lb_median(result.rates, rounds);
    if (result.status == LB_OK)
        fill_metrics(&result, trials, count);
    return result;
}

struct lb_estimate lb_result_estimate(const struct lb_result *result, enum lb_metric metric)
{
    return metric == LB_RATE ? result->rate : lb_exactly(result->metric[metric]);
}

bool lb_may_win(const struct lb_result *result)
{
    return result->status == LB_OK && result->kind == LB_DROP_IN && !result->disqualified;
}

bool lb_starves(const struct lb_result *result)
{
    return result->starved[LB_READ] || result->starved[LB_WRITE];
}

bool lb_falls_behind(const struct lb_result *result)
{
    return result->metric[LB_DELIVERED] < 90;
}
