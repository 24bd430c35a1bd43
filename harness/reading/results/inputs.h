/* The files and folders named on a command line. */
#ifndef LB_RESULTS_INPUTS_H
#define LB_RESULTS_INPUTS_H

#include "format/row.h"
#include "reading/results/machine.h"
#include "reading/results/micro.h"

struct lb_inputs {
    lb_rows rows;
    lb_machines machines;                /* each machine.json found beside a trials.csv */
    LB_LIST(struct lb_micro_file) micro; /* Google Benchmark output */
    lb_strings warnings;
};

/*
 * Reads each path: a CSV file, a run's folder, a folder of such folders, or a .json file. Bad input
 * ends the program.
 */
struct lb_inputs lb_read_inputs(lb_strings paths);

#endif
