#include "reading/results/older.h"

#include <math.h>

enum lb_kind lb_kind_by_name(const char *lock)
{
    if (lb_equal(lock, "seqlock"))
        return LB_OPTIMISTIC;
    if (lb_equal(lock, "urcu"))
        return LB_COPY_ON_WRITE;
    return lb_equal(lock, "none") ? LB_NOT_A_LOCK : LB_DROP_IN;
}

/* Files with no `writes_due` know one paced workload. NAN for any other. */
static double writes_per_second(const struct lb_scenario_key *scenario)
{
    const char *workload = scenario->workload;
    const double default_rate = 10000;
    if (!lb_equal(workload, "feed") && strncmp(workload, "feed:", strlen("feed:")) != 0)
        return NAN;
    const double rate = lb_parameter_in(scenario, "rate");
    return rate > 0 ? rate : default_rate;
}

void lb_complete_older_row(struct lb_row *row)
{
    struct lb_scenario_key *scenario = &row->scenario;
    if (!(scenario->hold_ns > 0 || scenario->think_ns > 0))
        scenario->work = LB_NO_WORK;
    else if (scenario->work == LB_NO_WORK)
        scenario->work = LB_OVERLAPPED_WORK;
    if (isnan(row->measured.writes_due)) {
        const double due = floor(writes_per_second(scenario) * row->measured.seconds);
        row->measured.writes_due = due >= 0 && due < 1e18 ? due : NAN;
    }
}
