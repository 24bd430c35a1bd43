#include "reading/profile/rows.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/gain.h"

enum { LEAST_ROWS = 3 };

static const char *gain_text(const struct lb_finding *finding)
{
    const double speed = lb_speed_with(finding->saving);
    if (finding->waiting != LB_CONTENTION)
        return finding->waiting == LB_PARKED ? "parked" : "unended";
    return speed > LB_MOST_SPEED ? ">10x" : lb_ratio_text(speed);
}

struct lb_profile_row lb_profile_row(const struct lb_finding *finding)
{
    const struct lb_family *family = finding->family;
    const double all = family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE];
    const double read_pct =
        family->primitive == LB_RWLOCK ? 100 * family->acquisitions[LB_READ] / all : NAN;
    const double waited_pct = 100 * (family->contended + fmax(family->unfinished_waits, 0)) /
                              (all + fmax(family->unfinished_waits, 0));
    /* Rounded down, so that only a lock that nobody writes shows 100%. */
    const char *reads = isnan(read_pct) ? "-" : lb_format("%.3g%%", floor(10 * read_pct) / 10);
    const char *waited = waited_pct > 0 ? lb_share_text(waited_pct) : "never";
    const double holds[] = {family->hold[LB_READ].median, family->hold[LB_WRITE].median};
    return (struct lb_profile_row){
        LB_PROFILE_COLUMNS,
        {{"lost", lb_time_text(family->lost_seconds * 1e9), family->lost_seconds},
         {"gain", gain_text(finding), finding->saving},
         {"kind", lb_kind_name_of(family), family->primitive},
         {"locks", lb_rate_text(family->instances), family->instances},
         {"threads", lb_rate_text(family->threads), family->threads},
         {"taken", lb_rate_text(all), all},
         {"reads", reads, read_pct},
         {"waited", waited, waited_pct},
         {"rd hold", lb_time_text(holds[LB_READ]), holds[LB_READ]},
         {"wr hold", lb_time_text(holds[LB_WRITE]), holds[LB_WRITE]},
         {"think", lb_time_text(family->think.median), family->think.median}}};
}

struct lb_profile_row lb_wait_row(const struct lb_finding *finding)
{
    static const char *const purposes[LB_WAITINGS] = {"a lock", "work", "a lock", "unclear"};
    const struct lb_family *family = finding->family;
    const bool is_lock = finding->waiting == LB_CONTENTION || finding->waiting == LB_UNFINISHED;
    return (struct lb_profile_row){
        6,
        {{"waited", lb_time_text(family->wait_seconds * 1e9), family->wait_seconds},
         {"for", purposes[finding->waiting], finding->waiting},
         {"gain", is_lock ? gain_text(finding) : "-", finding->saving},
         {"threads", lb_rate_text(family->threads), family->threads},
         {"samples", lb_rate_text(family->contended), family->contended},
         {"kind", lb_kind_name_of(family), family->meaning.kind}}};
}

size_t lb_notable_rows(lb_finding_list findings, size_t most)
{
    double lost = 0;
    for (size_t i = 0; i < findings.count; i++)
        if (findings.at[i].waiting == LB_CONTENTION)
            lost += findings.at[i].family->lost_seconds;
    size_t count = 0;
    while (count < LB_MIN(findings.count, most) &&
           (count < LEAST_ROWS || (findings.at[count].family->meaning.purpose == LB_FOR_LOCK &&
                                   findings.at[count].family->lost_seconds > lost / 100)))
        count++;
    return count;
}
