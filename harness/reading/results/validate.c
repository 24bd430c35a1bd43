#include "reading/results/validate.h"

#include <math.h>

#include "reading/results/decode.h"

static const char *validate_loop(struct lb_scenario_key *scenario)
{
    /* R writes NA in the columns that only races fill. */
    scenario->command = scenario->load = scenario->metric = "";
    scenario->better = LB_HIGHER_IS_BETTER;
    if (!(scenario->threads >= 1) || isnan(scenario->hold_ns) || isnan(scenario->think_ns))
        return "threads, hold_ns or think_ns is empty, or threads is 0";
    if (isnan(scenario->readers) != isnan(scenario->writers))
        return "only one of readers and writers is given";
    if (!lb_has_roles(scenario) && !(scenario->read_pct <= 100))
        return "needs either a read_pct from 0 to 100, or readers and writers";
    return NULL;
}

static const char *validate_race(struct lb_row *row)
{
    struct lb_scenario_key *key = &row->scenario;
    key->threads = key->read_pct = key->readers = key->writers = key->hold_ns = key->think_ns = NAN;
    if (lb_is_blank(key->load))
        key->load = "";
    if (lb_is_blank(key->metric))
        key->metric = "";
    if (key->better == LB_LOWER_IS_BETTER && !*key->metric)
        return "better is 'lower', but metric is empty";
    return row->status == LB_OK && !(row->measured.ops_per_sec > 0)
               ? "a program's ops_per_sec must be above 0"
               : NULL;
}

static const char *validate_scenario(struct lb_scenario_key *scenario)
{
    if (!*scenario->workload || !*scenario->pin)
        return "workload or pin is empty";
    /* pandas makes a lone CPU number a decimal; R writes NA for an empty field. */
    const size_t whole = strspn(scenario->cpus, "0123456789");
    if (lb_equal(scenario->cpus + whole, ".0") || lb_equal(scenario->cpus + whole, ",0") ||
        lb_equal(scenario->cpus, "NA"))
        scenario->cpus = lb_copy(scenario->cpus, whole);
    return NULL;
}

const char *lb_validate_row(struct lb_row *row, const struct lb_measurement *rounding)
{
    struct lb_measurement *measured = &row->measured;
    if (!(row->format >= 1))
        return "format is empty or 0";
    if (!*row->lock || isnan(row->round))
        return "lock or round is empty";
    if (row->status == LB_OK && isnan(measured->ops_per_sec))
        return "the status is ok, but ops_per_sec is empty";
    if (measured->fairness > 1.000001)
        return "fairness is above 1; was a decimal mark lost?";
    if (lb_is_blank(row->run))
        row->run = ""; /* R writes NA where older rows were joined to newer ones. */
    const double counted =
        (measured->operations[LB_READ] + measured->operations[LB_WRITE]) / measured->seconds;
    const double doubt =
        (rounding->operations[LB_READ] + rounding->operations[LB_WRITE]) / measured->seconds +
        counted * rounding->seconds / measured->seconds;
    if (fabs(counted - measured->ops_per_sec) <= rounding->ops_per_sec &&
        doubt < rounding->ops_per_sec / 10)
        measured->ops_per_sec = round(counted * 100) / 100;
    const char *problem = validate_scenario(&row->scenario);
    if (problem)
        return problem;
    return lb_is_race(&row->scenario) ? validate_race(row) : validate_loop(&row->scenario);
}
