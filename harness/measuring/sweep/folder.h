/* A run's folder: choosing it, and the machine.json that lets a run be repeated or resumed. */
#ifndef LB_SWEEP_FOLDER_H
#define LB_SWEEP_FOLDER_H

#include "base/json.h"
#include "measuring/plan/plan.h"

/* Returns --out or a fresh name. Ends the program if results are there and are not resumed. */
const char *lb_choose_folder(const struct lb_arguments *arguments);

/*
 * Under --resume, returns the earlier machine.json and fills in the arguments from its settings.
 * Returns NULL if there is nothing to resume, and ends the program if the file is bad.
 */
json_t *lb_recall_run(const char *folder, struct lb_arguments *arguments);

/* A kept object with all of machine.json but the calibration and the noise. */
json_t *lb_describe_run(const struct lb_plan *plan, const struct lb_arguments *arguments,
                        const struct lb_topology *topology);

/*
 * Ends the program unless the two have the same fixed settings, code and machine. Then gives
 * `earlier` the settings that --resume may change.
 */
void lb_continue_run(json_t *earlier, const json_t *now);

#endif
