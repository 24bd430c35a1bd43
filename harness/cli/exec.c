#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "format/row.h"
#include "measuring/program/environment.h"
#include "measuring/program/launch.h"
#include "measuring/program/stand_ins.h"

/* NULL where the program is to keep its own lock. */
static const char *stand_in_of(const char *given)
{
    return given && !lb_equal(given, LB_NATIVE) ? given : NULL;
}

static enum lb_exit become_program(const struct lb_arguments *arguments)
{
    const char *lock = arguments->given[LB_OPT_LOCK];
    const char *mutex = arguments->given[LB_OPT_MUTEX];
    if (!lock && !mutex)
        lb_die(LB_EXIT_USAGE, "exec needs --lock NAME, --mutex NAME or both; 'lockbench race' "
                              "finds the best for a program");
    /* Taken first, since a plug-in's constructor may change it. */
    lb_strings environment = lb_own_environment();
    const struct lb_lock_swap swap = {{stand_in_of(lock), stand_in_of(mutex)}};
    /* A swap would spoil a race's `native`, and hide from a profile how the locks are used. */
    const bool is_measured = getenv(LB_TALLY_VARIABLE) || getenv(LB_PROFILE_VARIABLE);
    if (is_measured && lb_swaps_any(swap))
        lb_say("note: under race or profile, exec swaps nothing");
    const bool is_native = is_measured || !lb_swaps_any(swap);
    if (!is_native) {
        lb_choose_stand_ins(&environment, lb_catalog_load(arguments->plugins), swap);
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
    .summary = "Run an unmodified program with other locks under its rwlocks and mutexes",
    .examples = "lockbench exec --mutex adaptive -- ./server --port 8080\n"
                "lockbench exec --lock adaptive -- ./server --port 8080",
    .runs_program = true,
    .becomes_program = true,
    .run = become_program,
};
