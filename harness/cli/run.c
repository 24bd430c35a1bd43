#include "cli/commands.h"
#include "cli/measure.h"
#include "measuring/plan/grid.h"
#include "measuring/plan/make.h"
#include "measuring/sweep/dry_run.h"

static enum lb_exit sweep_grid(const struct lb_arguments *given)
{
    const struct lb_errand errand = lb_begin_errand(given);
    const struct lb_arguments *arguments = &errand.arguments;
    /* Before hwloc loads libraries of its own, so that all that a plug-in needs is seen to load. */
    const lb_lock_list locks = lb_locks_to_run(arguments);
    const bool dry = arguments->given[LB_OPT_DRY_RUN] != NULL;
    struct lb_topology topology = dry ? lb_topology_load() : lb_topology_load_real();
    struct lb_plan plan = lb_begin_plan(arguments, &topology);
    lb_enter_locks(&plan, arguments, locks);
    lb_lay_out_grid(&plan, arguments, &topology);
    enum lb_exit status = LB_EXIT_OK;
    if (dry)
        lb_print_plan(&plan);
    else
        status = lb_measure_and_report(&errand, &plan, &topology);
    lb_topology_destroy(&topology);
    return status;
}

const struct lb_command lb_run_command = {
    .name = "run",
    .summary = "Measure locks over a grid of scenarios; write CSV, plots and a page",
    .examples = "lockbench run --locks pthread,mutex --threads 1,2 --reads 50,99\n"
                "lockbench run --roles 3:1,1:3 --hold 20us\n"
                "lockbench run --workload map:keys=100000:dist=zipf --reads 95",
    .run = sweep_grid,
};
