/* Reading the command line. */
#ifndef LB_CLI_ARGUMENTS_H
#define LB_CLI_ARGUMENTS_H

#include "cli/commands.h"

/* Returns the command, with `arguments` filled in. Ends the program after help or on bad usage. */
const struct lb_command *lb_parse_arguments(int argc, char *argv[], struct lb_arguments *arguments);

#endif
