/* The commands. To add one, write its file with a descriptor, and add it to LB_COMMANDS. */
#ifndef LB_CLI_COMMANDS_H
#define LB_CLI_COMMANDS_H

#include "base/message.h"
#include "options/options.h"

/* In the order of the help. Each names a descriptor, lb_NAME_command. */
#define LB_COMMANDS(X)                                                                             \
    X(run) X(profile) X(race) X(exec) X(report) X(compare) X(check) X(list) X(topology)

/* Its options are those whose row in options.def names it. */
struct lb_command {
    const char *name;
    const char *operands; /* as the help shows them; NULL if it takes none */
    const char *summary;
    const char *examples;   /* one a line */
    bool runs_program;      /* its operands are a command, whose options are not ours */
    bool leaves_membarrier; /* to the locks, so that one that forgets to register for it shows */
    bool becomes_program;   /* so it must leave all that the process inherited as it is */
    enum lb_exit (*run)(const struct lb_arguments *arguments);
};

#define LB_DECLARE_COMMAND(name) extern const struct lb_command lb_##name##_command;
LB_COMMANDS(LB_DECLARE_COMMAND)

#define LB_EXIT_STATUSES                                                                           \
    "0 success, 1 a lock or a run failed, 2 bad usage or input, 130 interrupted"

/* The commands by position, or NULL past the last. */
const struct lb_command *lb_command_at(size_t index);

#endif
