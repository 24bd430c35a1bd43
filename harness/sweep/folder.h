/* A run's folder: choosing it, and the machine.json that lets a run be repeated or resumed. */
#ifndef LB_SWEEP_FOLDER_H
#define LB_SWEEP_FOLDER_H

#include "base/json.h"
#include "plan/plan.h"

/* --out, or a fresh name. Ends the program if the folder holds a result and is not resumed. */
const char *lb_choose_folder(const struct lb_arguments *arguments);

/* Under --resume, the earlier machine.json, whose settings fill in the arguments. Else NULL. */
json_t *lb_recall_run(const char *folder, struct lb_arguments *arguments);

json_t *lb_describe_run(const struct lb_plan *plan, const struct lb_arguments *arguments,
                        const struct lb_topology *topology);

/*
 * Ends the program unless the two have the same fixed settings, code and machine. Then gives
 * `earlier` the settings that --resume may change.
 */
void lb_continue_run(json_t *earlier, const json_t *now);

#endif
