/* The inside of a trial's child process: the threads, their start, and the window. */
#ifndef LB_TRIAL_TEAM_H
#define LB_TRIAL_TEAM_H

#include "trial/trial.h"

struct lb_team_report {
    enum lb_status status;
    bool not_held; /* the machine, not the lock, is to blame for `note` */
    char note[200];
    struct lb_measurement measured;
};

/* A body for lb_run_child: from a struct lb_trial to a struct lb_team_report. */
void lb_run_team(const void *input, void *result);

#endif
