/*
 * The inside of a trial's child process: the workers, their start, and the window. The
 * process's first thread is the controller, which opens and closes the window.
 */
#ifndef LB_TRIAL_TEAM_H
#define LB_TRIAL_TEAM_H

#include "format/row.h"
#include "measuring/trial/disturbance.h"

struct lb_team_reply {
    enum lb_status status;
    bool machine_failed; /* the machine, not the lock, is to blame for `note` */
    char note[200];
    struct lb_measurement measured;
    struct lb_disturbance disturbance;
};

/*
 * A body for lb_run_child, from a struct lb_trial to a struct lb_team_reply, which has any
 * error.
 */
void lb_run_team(const void *input, void *reply);

#endif
