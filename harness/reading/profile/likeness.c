#include "reading/profile/likeness.h"

#include <math.h>

#include "base/wording.h"

static double within(double value, double least, double most)
{
    return fmin(fmax(value, least), most); /* NAN gives the least. */
}

/* To two digits, as --hold and --think take it. */
static const char *time_option(double ns)
{
    const double step = ns >= 100 ? pow(10, floor(log10(ns)) - 1) : 1;
    return lb_exact_time(ns > 0 ? fmin(round(ns / step) * step, 1e9) : 0, "");
}

/* The share itself, and those with half and twice as many of the rarer side. */
static const char *read_shares(double read_pct)
{
    const double rarer = fmin(read_pct, 100 - read_pct);
    const double factors[] = {2, 1, 0.5};
    lb_strings shares = {0};
    for (size_t i = 0; i < LB_COUNT(factors); i++) {
        const double changed = fmin(rarer * factors[read_pct >= 50 ? i : 2 - i], rarer + 15);
        const double scale = changed >= 5 ? 1 : changed >= 0.5 ? 10 : 1000;
        const double rounded = round(fmax(changed, rarer - 15) * scale) / scale;
        lb_add_once(&shares, lb_format("%.6g", read_pct >= 50 ? 100 - rounded : rounded));
    }
    return lb_join(shares, ",");
}

/* A fiftieth of the holds are made so long that the mean comes out as it was measured. */
static const char *workload_like(const struct lb_family *family, struct lb_spread usual)
{
    const double long_per_mille = 20;
    const double excess = (usual.mean - usual.median) / fmax(usual.median, 1);
    const double times = round(within(1 + excess * 1000 / long_per_mille, 1, 1000));
    const double write_pct = 100 * family->hold[LB_WRITE].mean / fmax(usual.mean, 1);
    return lb_format("uneven:write-hold=%.0f:long=%.0f:times=%.0f:yields=%.0f",
                     isnan(write_pct) ? 100 : within(write_pct, 1, 100000), long_per_mille, times,
                     within(10 * family->stalled_pct, 0, 1000));
}

static const char *holds_around(double ns)
{
    lb_strings holds = {0};
    for (int doublings = -1; doublings <= 1; doublings++)
        lb_add_once(&holds, time_option(ldexp(ns, doublings)));
    return lb_join(holds, ",");
}

const char *lb_run_like(const struct lb_family *family, lb_strings field)
{
    const double most_threads = 4096;
    const double all = fmax(family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE], 1);
    const struct lb_spread usual =
        family->hold[isnan(family->hold[LB_READ].median) ? LB_WRITE : LB_READ];
    const double think_ns = fmax(family->think.mean, 0);
    /* A trial should see some hundreds of operations, however long they are. */
    const double duration_ns = within(500 * (usual.mean + think_ns), 0, 1e9);
    return lb_format(
        "lockbench run --locks %s,%s --pin none --threads %.0f --reads %s --hold %s --think %s "
        "--workload %s%s%s",
        family->primitive == LB_RWLOCK ? "pthread" : "mutex", lb_join(field, ","),
        within(family->busy_threads, 1, most_threads),
        read_shares(100 * family->acquisitions[LB_READ] / all), holds_around(fmax(usual.median, 1)),
        time_option(think_ns), workload_like(family, usual),
        family->primitive == LB_RWLOCK ? "" : " --baseline mutex",
        duration_ns > 50e6 ? lb_format(" --duration %s", time_option(duration_ns)) : "");
}
