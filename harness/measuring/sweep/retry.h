/*
 * Running a disturbed trial again. Its rate is never looked at, so retrying picks no lucky ones.
 */
#ifndef LB_SWEEP_RETRY_H
#define LB_SWEEP_RETRY_H

#include "measuring/trial/run.h"

enum { LB_MOST_ATTEMPTS = 4 };

/* The time that a sweep has spent on first attempts and on further ones. */
struct lb_retries {
    uint64_t first_ns, further_ns;
    struct lb_attempt (*run)(const struct lb_trial *trial, struct lb_row *row); /* lb_run_trial */
};

/*
 * Runs a trial until it is undisturbed or fails, within the attempts and the time allowed. The row
 * gets the failure, or else the least disturbed attempt. Returns NULL, or an obstacle.
 */
const char *lb_run_until_undisturbed(struct lb_retries *retries, const struct lb_trial *trial,
                                     struct lb_row *row);

#endif
