#include "measuring/sweep/retry.h"

#include <math.h>

static bool is_disturbed(const struct lb_trial *trial, double impartial_pct)
{
    const double tolerated_pct = 5;
    const double tolerated_ns = 250e3; /* what starting and stopping a trial can take */
    return impartial_pct > tolerated_pct &&
           impartial_pct / 100 * (double)trial->duration_ns > tolerated_ns;
}

/* Retries add at most half to a run, and a few trials so that the first can have their share. */
static bool can_afford(const struct lb_retries *retries, uint64_t trial_ns)
{
    return retries->further_ns + trial_ns <= retries->first_ns / 2 + 2 * trial_ns;
}

const char *lb_run_until_undisturbed(struct lb_retries *retries, const struct lb_trial *trial,
                                     struct lb_row *row)
{
    const uint64_t trial_ns = trial->warmup_ns + trial->duration_ns;
    const struct lb_row blank = *row;
    double least_pct = INFINITY;
    retries->first_ns += trial_ns;
    for (uint32_t attempts = 1;; attempts++) {
        struct lb_row latest = blank;
        const struct lb_attempt attempt = retries->run(trial, &latest);
        if (attempt.obstacle)
            return attempt.obstacle;
        if (latest.status != LB_OK || attempt.disturbance.impartial_pct < least_pct) {
            *row = latest;
            least_pct = attempt.disturbance.impartial_pct;
        }
        row->attempts = row->status == LB_SKIPPED ? NAN : (double)attempts;
        if (row->status != LB_OK)
            return NULL;
        const bool is_spoilt = is_disturbed(trial, least_pct);
        row->spoilt = is_spoilt ? 1 : 0;
        if (!is_spoilt || attempts == LB_MOST_ATTEMPTS || !can_afford(retries, trial_ns))
            return NULL;
        retries->further_ns += trial_ns;
    }
}
