#include "reading/stats/figure.h"

#include <math.h>

#include "base/wording.h"

static bool is_wall_time(const struct lb_scenario_key *key)
{
    return lb_is_race(key) && !*key->metric;
}

static struct lb_estimate divide(double dividend, struct lb_estimate by)
{
    struct lb_estimate quotient = by;
    quotient.value = dividend / by.value;
    quotient.low = dividend / by.high;
    quotient.high = dividend / by.low;
    return quotient;
}

struct lb_measure lb_measure_of(const struct lb_scenario_key *key)
{
    if (is_wall_time(key))
        return (struct lb_measure){"time", "Wall time", LB_NANOSECONDS};
    if (lb_is_race(key))
        return (struct lb_measure){"metric", "The program's figure", LB_PLAIN};
    return (struct lb_measure){"ops/s", "Throughput", LB_PER_SECOND};
}

struct lb_estimate lb_as_filed(const struct lb_scenario_key *key, struct lb_estimate rate)
{
    return key->better == LB_LOWER_IS_BETTER ? divide(1, rate) : rate;
}

struct lb_estimate lb_shown(const struct lb_scenario_key *key, struct lb_estimate rate)
{
    return is_wall_time(key) ? divide(1e9, rate) : lb_as_filed(key, rate);
}

static const char *text_of(const struct lb_scenario_key *key, double shown)
{
    return is_wall_time(key) ? lb_time_text(shown) : lb_rate_text(shown);
}

const char *lb_figure_text(const struct lb_scenario_key *key, struct lb_estimate rate)
{
    return text_of(key, lb_shown(key, rate).value);
}

const char *lb_interval_text(const struct lb_scenario_key *key, struct lb_estimate rate)
{
    const struct lb_estimate shown = lb_shown(key, rate);
    return isnan(shown.low)
               ? "-"
               : lb_format("%s to %s", text_of(key, shown.low), text_of(key, shown.high));
}
