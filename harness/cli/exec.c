#include <unistd.h>

#include "cli/commands.h"
#include "format/row.h"
#include "measuring/program/environment.h"
#include "measuring/program/launch.h"
#include "measuring/program/stand_ins.h"
#include "preload/common/board.h"

static enum lb_exit become_program(const struct lb_arguments *arguments)
{
    const char *lock = arguments->given[LB_OPT_LOCK];
    if (!lock)
        lb_die(LB_EXIT_USAGE,
               "exec needs --lock NAME; 'lockbench race' finds the best for a program");
    /* Taken first, since a plug-in's constructor may change it. */
    lb_strings environment = lb_own_environment();
    const bool is_native = lb_equal(lock, LB_NATIVE);
    if (!is_native) {
        lb_choose_stand_in(&environment,
                           lb_find_stand_in(lb_catalog_load(arguments->plugins), lock, "--lock"));
        lb_set_variable(&environment, LB_ANNOUNCER_VARIABLE,
                        isatty(STDERR_FILENO) ? lb_format("%d", getpid()) : NULL);
    }
    const struct lb_command_line command =
        (is_native ? lb_find_command : lb_find_preloadable)(arguments->operands);
    lb_refuse_command(&command, lb_become(&command, environment));
}

const struct lb_command lb_exec_command = {
    .name = "exec",
    .operands = "-- COMMAND...",
    .summary = "Run an unmodified program with another lock under its rwlocks",
    .examples = "lockbench exec --lock adaptive -- ./server --port 8080",
    .runs_program = true,
    .becomes_program = true,
    .run = become_program,
};
