#include "reading/stats/overview.h"

#include <math.h>

#include "base/wording.h"
#include "reading/stats/choice.h"
#include "reading/stats/price.h"
#include "support/order.h"

static double worst_of(const struct lb_lineup *lineup, const char *lock)
{
    return lb_worst_case_of(lineup->scenarios, lock).of_best;
}

/* A lock with a high mean may still collapse under the very load that the user has. */
static struct lb_advice advise_on_all(const struct lb_summary *summary, struct lb_load_class all)
{
    const struct lb_lineup whole = lb_line_up(summary, all.scenarios);
    double safest = 0;
    for (size_t i = 0; i < whole.locks.count; i++)
        safest = fmax(safest, worst_of(&whole, whole.locks.at[i]));
    struct lb_advice advice = lb_advise_on(summary, all, whole);
    lb_strings fragile = {0};
    while (advice.choice && !advice.is_kept && worst_of(&whole, advice.choice) < safest / 2) {
        LB_PUSH(fragile, advice.choice);
        struct lb_lineup rest = whole;
        rest.locks = (lb_strings){0};
        for (size_t i = 0; i < whole.locks.count; i++)
            if (!lb_contains(fragile, whole.locks.at[i]))
                LB_PUSH(rest.locks, whole.locks.at[i]);
        advice = lb_advise_on(summary, all, rest);
    }
    lb_note_omitted(&advice.lineup, "good on average, but with a far lower worst case", fragile);
    return advice;
}

static const char *worst_case_text(const struct lb_summary *summary, lb_scenarios scenarios,
                                   const char *lock)
{
    const struct lb_worst_case worst = lb_worst_case_of(scenarios, lock);
    if (!worst.scenario || worst.of_best >= 0.995)
        return "it was the fastest in every scenario";
    return lb_format("%s of the speed of %s (%s)", lb_share_text(100 * worst.of_best), worst.best,
                     lb_scenario_title(summary, worst.scenario));
}

static int by_gain(const void *left, const void *right)
{
    const struct lb_exception *a = left;
    const struct lb_exception *b = right;
    const int order = lb_compare_numbers(b->gain.value, a->gain.value);
    return order ? order : (a->advice > b->advice) - (a->advice < b->advice);
}

static bool is_of_loops(const struct lb_advice *advice)
{
    return !lb_is_race(&advice->load.scenarios.at[0]->key);
}

static void add_exceptions(struct lb_overview *overview, lb_advice_list advice, double margin_pct)
{
    const char *usual = overview->advice.choice;
    for (const struct lb_advice *own = advice.at; own < advice.at + advice.count; own++) {
        if (!is_of_loops(own) || !own->choice || lb_equal(own->choice, usual))
            continue;
        const struct lb_estimate gain = lb_ratio_over(own->lineup.scenarios, own->choice, usual);
        if (gain.low > 1 + margin_pct / 100 && lb_is_gain_shown(&own->lineup, own->choice, usual))
            LB_PUSH(overview->exceptions, ((struct lb_exception){own, gain}));
    }
    if (overview->exceptions.count)
        qsort(overview->exceptions.at, overview->exceptions.count, sizeof(struct lb_exception),
              by_gain);
}

struct lb_overview lb_overview_of(const struct lb_summary *summary, lb_advice_list advice)
{
    struct lb_overview overview = {0};
    struct lb_load_class all = {.context = "", .name = "An unknown load"};
    for (size_t i = 0; i < advice.count; i++) {
        if (!is_of_loops(&advice.at[i]))
            continue;
        overview.loads++;
        overview.advice = advice.at[i];
        for (size_t s = 0; s < advice.at[i].load.scenarios.count; s++)
            LB_PUSH(all.scenarios, advice.at[i].load.scenarios.at[s]);
    }
    if (overview.loads > 1)
        overview.advice = advise_on_all(summary, all);
    if (overview.advice.choice) {
        overview.worst_case = worst_case_text(summary, all.scenarios, overview.advice.choice);
        add_exceptions(&overview, advice, summary->margin_pct);
    }
    return overview;
}
