#include <signal.h>

#include "base/json.h"
#include "cli/arguments.h"
#include "cli/commands.h"
#include "machine/surroundings.h"
#include "support/must.h"

int main(int argc, char *argv[])
{
    static enum lb_exit (*const commands[LB_COMMANDS])(const struct lb_arguments *) = {
        [LB_RUN] = lb_run_command,         [LB_REPORT] = lb_report_command,
        [LB_COMPARE] = lb_compare_command, [LB_CHECK] = lb_check_command,
        [LB_LIST_ALL] = lb_list_command,   [LB_TOPOLOGY] = lb_topology_command,
    };
    lb_reset_surroundings();
    /* A file size limit then shows as a write error, like a full disk. */
    LB_MUST_SYS(sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, NULL));
    const struct lb_arguments arguments = lb_parse_arguments(argc, argv);
    const enum lb_exit status = lb_finish_output(commands[arguments.command](&arguments));
    lb_json_release_all();
    lb_pool_free_all();
    return (int)status;
}
