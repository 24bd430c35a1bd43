/* Running a trial in a child process. */
#ifndef LB_TRIAL_RUN_H
#define LB_TRIAL_RUN_H

#include "format/columns.h"
#include "measuring/trial/trial.h"

/*
 * Fills in the row's status, kind, note and measurement, and returns NULL. If the trial could not
 * be run, through no fault of the lock, returns why.
 */
const char *lb_run_trial(const struct lb_trial *trial, struct lb_row *row);

#endif
