/* Running a trial in a child process. */
#ifndef LB_TRIAL_RUN_H
#define LB_TRIAL_RUN_H

#include "format/columns.h"
#include "measuring/trial/disturbance.h"

struct lb_attempt {
    const char
        *obstacle; /* why the trial could not be run, through no fault of the lock; or NULL */
    struct lb_disturbance disturbance;
};

/*
 * Runs the trial once and, unless there is an obstacle, fills in the row's status, kind,
 * note and measurement.
 */
struct lb_attempt lb_run_trial(const struct lb_trial *trial, struct lb_row *row);

#endif
