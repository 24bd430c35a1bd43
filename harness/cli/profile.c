#include "base/file.h"
#include "cli/commands.h"
#include "cli/profiles.h"
#include "measuring/outside/access.h"
#include "measuring/plan/client.h"
#include "measuring/plan/grid.h"
#include "measuring/plan/make.h"
#include "measuring/profile/profiler.h"
#include "measuring/sweep/folder.h"
#include "options/values.h"
#include "support/clock.h"

static struct lb_profile_request read_attachment(const struct lb_arguments *arguments)
{
    const char *given = arguments->given[LB_OPT_PID];
    uint64_t process;
    if (!lb_parse_count(given, 1, INT32_MAX, &process))
        lb_refuse(LB_OPT_PID, given, "the number of one process");
    if (arguments->operands.count)
        lb_die(LB_EXIT_USAGE, "give either --pid or a command, not both");
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (arguments->given[option] && option != LB_OPT_PID && option != LB_OPT_DURATION &&
            option != LB_OPT_OUT)
            lb_die(LB_EXIT_USAGE, "--%s goes with a command, not with --pid",
                   lb_options[option].name);
    const struct lb_profile_request request = {
        .attached = (pid_t)process,
        .duration_ns = arguments->given[LB_OPT_DURATION]
                           ? lb_time_option(arguments, LB_OPT_DURATION, LB_MS)
                           : 0};
    lb_require_watchable(request.attached);
    return request;
}

static struct lb_profile_request read_request(const struct lb_arguments *arguments)
{
    if (arguments->given[LB_OPT_DURATION])
        lb_die(LB_EXIT_USAGE, "--duration goes with --pid; a command is profiled until it ends");
    struct lb_profile_request request = {.timeout_ns = lb_timeout_option(arguments)};
    /* hwloc may change the environment that the program inherits, so it is loaded only at need. */
    const bool names_cpus = arguments->given[LB_OPT_CPUS] || arguments->given[LB_OPT_LOAD_CPUS];
    struct lb_topology topology = names_cpus ? lb_topology_load_real() : (struct lb_topology){0};
    request.cpus = lb_listed_cpus(arguments, LB_OPT_CPUS, &topology);
    request.client = lb_read_client(arguments, &topology);
    if (names_cpus)
        lb_topology_destroy(&topology);
    if (request.timeout_ns && !request.client)
        lb_die(LB_EXIT_USAGE, "--timeout goes with --load, the client of a server");
    request.program = lb_find_profilable(arguments->operands);
    return request;
}

/* Each is followed by a space. Returns NULL if there are none. */
static const char *options_for_race(const struct lb_arguments *arguments)
{
    const char *text = NULL;
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (arguments->given[option] && lb_options[option].saving != LB_NOT_SAVED)
            text = lb_format("%s--%s %s ", text ? text : "", lb_options[option].name,
                             lb_shell_word(arguments->given[option]));
    return text;
}

static enum lb_exit profile_program(const struct lb_arguments *arguments)
{
    const char *folder = lb_choose_folder(arguments);
    struct lb_profile_request request =
        arguments->given[LB_OPT_PID] ? read_attachment(arguments) : read_request(arguments);
    request.folder = folder;
    /* Before the run, which may be long, and would be lost if the folder cannot be written. */
    lb_make_folder(folder);
    struct lb_profiled taken = lb_take_profile(&request);
    taken.profile.options = request.attached ? NULL : options_for_race(arguments);
    lb_keep_profile(&taken.profile, taken.notes, folder);
    if (taken.ending == LB_INTERRUPTED)
        return LB_EXIT_INTERRUPTED;
    return taken.ending == LB_FINISHED ? LB_EXIT_OK : LB_EXIT_FAILED;
}

const struct lb_command lb_profile_command = {
    .name = "profile",
    .operands = "[-- COMMAND...]",
    .summary = "Show which locks slow an unmodified program down, and who holds them",
    .examples = "lockbench profile -- ./program --threads 8\n"
                "lockbench profile --pid 1234 --duration 10s\n"
                "lockbench profile --ready './client ping' --load './client bench' -- ./server",
    .runs_program = true,
    .run = profile_program,
};
