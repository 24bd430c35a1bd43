#include "base/file.h"
#include "cli/commands.h"
#include "cli/profiles.h"
#include "measuring/profile/profiler.h"
#include "measuring/sweep/folder.h"

static enum lb_exit profile_program(const struct lb_arguments *arguments)
{
    const char *folder = lb_choose_folder(arguments);
    const struct lb_command_line command = lb_find_preloadable(arguments->operands);
    /* Before the run, which may be long, and would be lost if the folder cannot be written. */
    lb_make_folder(folder);
    struct lb_profile profile;
    const struct lb_outcome outcome = lb_profile_program(&command, &profile);
    lb_keep_profile(&profile, folder);
    if (outcome.ending == LB_INTERRUPTED)
        return LB_EXIT_INTERRUPTED;
    return outcome.ending == LB_FINISHED ? LB_EXIT_OK : LB_EXIT_FAILED;
}

const struct lb_command lb_profile_command = {
    .name = "profile",
    .operands = "-- COMMAND...",
    .summary = "Show which locks slow an unmodified program down, and who holds them",
    .examples = "lockbench profile -- ./server --port 8080",
    .runs_program = true,
    .run = profile_program,
};
