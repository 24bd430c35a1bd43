/* The help, made from the tables of commands and options. */
#ifndef LB_CLI_HELP_H
#define LB_CLI_HELP_H

#include "cli/commands.h"

/* Prints the list of commands, and ends the program. */
__attribute__((noreturn)) void lb_show_overview(void);
/* Prints a command's options and examples, and ends the program. */
__attribute__((noreturn)) void lb_show_help(const struct lb_command *command);

#endif
