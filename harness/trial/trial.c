#include "trial/trial.h"

#include "support/clock.h"
#include "trial/child.h"
#include "trial/team.h"

double lb_thread_read_pct(const struct lb_load *load, uint32_t index)
{
    if (load->roles.readers || load->roles.writers)
        return index < load->roles.readers ? 100 : 0;
    return load->read_pct;
}

/* Long enough for every thread on a CPU to use a time slice, or do its work, between hand-overs. */
static uint64_t patience_for(const struct lb_trial *trial)
{
    const struct lb_load *load = trial->load;
    const uint64_t time_slice = 10 * LB_MS;
    return 2 * LB_SECOND + load->threads * (time_slice + 2 * (load->hold_ns + load->think_ns));
}

const char *lb_run_trial(const struct lb_trial *trial, struct lb_row *row)
{
    const char *why_not_copyable = trial->load->workload.type->why_not_copyable;
    row->kind = lb_kind_of(trial->lock);
    if (row->kind == LB_COPY_ON_WRITE && why_not_copyable) {
        row->status = LB_SKIPPED;
        row->note = why_not_copyable;
        return NULL;
    }
    struct lb_team_report report;
    const struct lb_outcome outcome = lb_run_child(&(struct lb_job){
        .body = lb_run_team,
        .input = trial,
        .result = &report,
        .result_size = sizeof(report),
        .patience_ns = patience_for(trial),
    });
    if (outcome.ending == LB_INTERRUPTED)
        return outcome.cause;
    if (outcome.ending != LB_FINISHED) {
        row->status = outcome.ending == LB_HUNG ? LB_HANG : LB_CRASH;
        row->note = outcome.cause;
    } else if (report.not_held) {
        return lb_format("%s", report.note);
    } else if ((row->status = report.status) == LB_OK) {
        row->measured = report.measured;
    } else {
        row->note = lb_format("%s", report.note);
    }
    return NULL;
}
