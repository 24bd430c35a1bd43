#include "base/json.h"
#include "cli/arguments.h"
#include "measuring/machine/surroundings.h"
#include "measuring/process/interrupts.h"
#include "support/seam.h"

const bool lb_enables_heavy_fence_itself = true;

int main(int argc, char *argv[])
{
    struct lb_arguments arguments;
    const struct lb_command *command = lb_parse_arguments(argc, argv, &arguments);
    if (!command->leaves_membarrier)
        lb_enable_heavy_fence();
    if (command->becomes_program) {
        lb_keep_surroundings();
    } else {
        lb_reset_surroundings();
        /* A file size limit then shows as a write error, like a full disk. */
        lb_set_signal_action(SIGXFSZ, SIG_IGN);
    }
    const enum lb_exit status = lb_finish_output(command->run(&arguments));
    lb_json_release_all();
    lb_pool_free_all();
    return (int)status;
}
