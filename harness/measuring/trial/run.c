#include "measuring/trial/run.h"

#include "measuring/process/child.h"
#include "measuring/trial/team.h"
#include "support/clock.h"

/* Long enough for every thread on a CPU to use a time slice, or do its work, between hand-overs. */
static uint64_t patience_for(const struct lb_trial *trial)
{
    const struct lb_scenario_plan *scenario = trial->scenario;
    const uint64_t time_slice = 10 * LB_MS;
    return 2 * LB_SECOND +
           scenario->threads * (time_slice + 2 * (scenario->hold_ns + scenario->think_ns));
}

struct lb_attempt lb_run_trial(const struct lb_trial *trial, struct lb_row *row)
{
    row->kind = lb_kind_of(trial->lock);
    if (!lb_suits(row->kind, &trial->scenario->workload)) {
        row->status = LB_SKIPPED;
        row->note = "a whole map runs only on --workload map";
        return (struct lb_attempt){0};
    }
    struct lb_team_reply reply;
    const struct lb_outcome outcome = lb_run_child(&(struct lb_job){
        .body = lb_run_team,
        .input = trial,
        .reply = &reply,
        .reply_size = sizeof(reply),
        .patience_ns = patience_for(trial),
    });
    if (outcome.ending == LB_INTERRUPTED)
        return (struct lb_attempt){.obstacle = outcome.cause};
    if (outcome.ending != LB_FINISHED) {
        row->status = outcome.ending == LB_HUNG ? LB_HANG : LB_CRASH;
        row->note = outcome.cause;
    } else if (reply.machine_failed) {
        return (struct lb_attempt){.obstacle = lb_duplicate(reply.note)};
    } else if (reply.status == LB_OK) {
        row->status = LB_OK;
        row->measured = reply.measured;
    } else {
        row->status = reply.status;
        row->note = lb_duplicate(reply.note);
    }
    return (struct lb_attempt){.disturbance = reply.disturbance};
}
