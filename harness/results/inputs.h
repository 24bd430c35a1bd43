/* The files and folders named on a command line, loaded. */
#ifndef LB_RESULTS_INPUTS_H
#define LB_RESULTS_INPUTS_H

#include "base/json.h"
#include "results/micro.h"
#include "results/row.h"

struct lb_inputs {
    lb_rows rows;
    LB_LIST(json_t *) machines;          /* each machine.json found beside a trials.csv */
    LB_LIST(struct lb_micro_file) micro; /* Google Benchmark output */
    lb_strings warnings;
};

/* Each path is a CSV file, a run's folder, a folder of such folders, or a .json file. Bad input
 * ends the program. */
struct lb_inputs lb_load_inputs(lb_strings paths);

#endif
