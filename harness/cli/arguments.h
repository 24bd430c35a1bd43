#ifndef LB_CLI_ARGUMENTS_H
#define LB_CLI_ARGUMENTS_H

#include "plan/options.h"

/* Ends the program after --help or --version, and on bad usage. */
struct lb_arguments lb_parse_arguments(int argc, char *argv[]);

#endif
