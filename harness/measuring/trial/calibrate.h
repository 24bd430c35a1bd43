/* The calibrations that take short trials of their own. */
#ifndef LB_TRIAL_CALIBRATE_H
#define LB_TRIAL_CALIBRATE_H

#include "measuring/trial/trial.h"

/*
 * Corrects a first calibration by short trials with no lock, on the first of `cpus` or unpinned.
 * Unlike a bare loop, they show what interrupts and the measured loop add to the work, which can
 * be a tenth. It takes about 0.2 s, and returns `first` as it is if a trial cannot be run.
 */
struct lb_calibration lb_calibrate_in_trials(struct lb_calibration first,
                                             const struct lb_topology *topology, lb_numbers cpus);

/*
 * How long a woken thread may wait for its idle CPU, which some kernels count as a delay and others
 * do not. It is measured between the first two of `cpus`, and is first.wake_up_ns if that fails.
 */
double lb_calibrate_wake_up(struct lb_calibration first, const struct lb_topology *topology,
                            lb_numbers cpus);

#endif
