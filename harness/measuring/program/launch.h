/* Starting a user's program with one of our libraries preloaded. */
#ifndef LB_PROGRAM_LAUNCH_H
#define LB_PROGRAM_LAUNCH_H

#include <sys/types.h>

#include "measuring/program/command.h"

/* Memory that is shared with the program, as preload/common/board.h describes. */
struct lb_board {
    void *memory;
    const char *address; /* the value of the variable that leads to it */
};

/* Makes a zeroed board that lasts until lockbench ends, or ends it now. */
struct lb_board lb_make_board(size_t size);

/* Turns this process into the program. Returns an errno value if that fails. */
int lb_become(const struct lb_command_line *command, lb_strings environment);

struct lb_launch {
    const struct lb_command_line *command;
    lb_strings environment;
    lb_numbers cpus;    /* none: all that we may use */
    const char *output; /* NULL: it shares our streams and terminal. Otherwise it gets neither. */
};

/* Starts the program, with no signal blocked. Ends lockbench, naming the cause, if it cannot. */
pid_t lb_launch(const struct lb_launch *launch);

/* Makes us the parent of any orphan among our descendants, so that none can slip away. */
void lb_adopt_orphans(void);
/* Whether a process that has not been reaped descends from this one. */
bool lb_is_descendant(pid_t process);
/* Kills and reaps every descendant. Returns false if there is one that we may not kill. */
bool lb_kill_descendants(void);

#endif
