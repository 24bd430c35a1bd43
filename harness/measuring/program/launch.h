/* Starting a user's program. */
#ifndef LB_PROGRAM_LAUNCH_H
#define LB_PROGRAM_LAUNCH_H

#include "measuring/process/tree.h"
#include "measuring/program/board.h"
#include "measuring/program/command.h"

/* Turns this process into the program. Returns an errno value if that fails. */
int lb_become(const struct lb_command_line *command, lb_strings environment);

struct lb_launch {
    const struct lb_command_line *command;
    lb_strings environment;
    const struct lb_board *board; /* that the environment leads to, or NULL */
    lb_numbers cpus;              /* none: all that we may use */
    const char *output;           /* NULL: it shares our stdout and stderr */
    bool drops_stdout;            /* so that `output` gets only stderr */
    bool shares_terminal;         /* with our input; otherwise it has a session of its own */
};

/* Starts the program, with no signal blocked. Ends lockbench, naming the cause, if it cannot. */
struct lb_tree lb_launch(const struct lb_launch *launch);

#endif
