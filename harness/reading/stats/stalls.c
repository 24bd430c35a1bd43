#include "reading/stats/stalls.h"

#include <math.h>

#include "base/wording.h"
#include "reading/stats/loads.h"

const char *const lb_stall_effect_names[LB_STALL_EFFECTS] = {
    [LB_STALL_UNSEEN] = "nothing was seen, for lack of writes or of time",
    [LB_WRITERS_GO_ON] = "writers go on",
    [LB_MEMORY_GROWS] = "memory grows without bound",
    [LB_WRITERS_STOP] = "writers stop"};

enum lb_stall_effect lb_stall_effect_in(const struct lb_result *result)
{
    if (isnan(result->metric[LB_STALL_WRITES]))
        return LB_STALL_UNSEEN;
    if (result->metric[LB_STALL_WRITES] < 1)
        return LB_WRITERS_STOP;
    return result->metric[LB_STALL_FREED] < 10 ? LB_MEMORY_GROWS : LB_WRITERS_GO_ON;
}

enum lb_stall_effect lb_worst_stall_effect(const struct lb_summary *summary, const char *lock)
{
    enum lb_stall_effect worst = LB_STALL_UNSEEN;
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_result *result = lb_measured_result(&summary->scenarios.at[s], lock);
        if (result)
            worst = LB_MAX(worst, lb_stall_effect_in(result));
    }
    return worst;
}

static void add_lock(struct lb_stall_finding *finding, lb_scenarios scenarios, const char *lock)
{
    enum lb_stall_effect worst = LB_STALL_UNSEEN;
    double retained = NAN;
    double freed_pct = NAN;
    const struct lb_result *any = NULL;
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_measured_result(scenarios.at[s], lock);
        if (!result || result->kind == LB_NOT_A_LOCK)
            continue;
        any = result;
        worst = LB_MAX(worst, lb_stall_effect_in(result));
        retained = fmax(retained, result->metric[LB_RETAINED]);
        freed_pct = fmin(freed_pct, result->metric[LB_STALL_FREED]);
    }
    if (!any)
        return;
    const char *remark = "";
    if (worst == LB_MEMORY_GROWS)
        remark = lb_format(" (to %s)", lb_bytes_text(retained));
    else if (worst == LB_WRITERS_GO_ON && !isnan(retained))
        remark = lb_format(isnan(freed_pct) ? " (%s; too few writes to see if that grows)"
                                            : " (in at most %s)",
                           lb_bytes_text(retained));
    else if (worst == LB_WRITERS_GO_ON && any->kind == LB_WHOLE_MAP)
        remark = " (it counts no retired memory)";
    LB_PUSH(finding->locks[worst], lb_format("%s%s", lock, remark));
}

lb_stall_findings lb_find_stalls(const struct lb_summary *summary)
{
    const lb_load_classes loads = lb_stalled_classes_of(summary);
    lb_stall_findings findings = {0};
    for (size_t i = 0; i < loads.count; i++) {
        struct lb_stall_finding finding = {.title = loads.at[i].context};
        for (size_t k = 0; k < summary->locks.count; k++)
            add_lock(&finding, loads.at[i].scenarios, summary->locks.at[k]);
        LB_PUSH(findings, finding);
    }
    return findings;
}
