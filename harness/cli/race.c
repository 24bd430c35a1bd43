#include "measuring/plan/race.h"
#include "cli/commands.h"
#include "cli/measure.h"
#include "measuring/plan/make.h"
#include "measuring/program/stand_ins.h"

static enum lb_exit race_locks(const struct lb_arguments *given)
{
    const struct lb_errand errand = lb_begin_errand(given);
    const struct lb_arguments *arguments = &errand.arguments;
    const lb_catalog catalog = lb_catalog_load(arguments->plugins);
    const lb_lock_list locks = lb_race_field(catalog, arguments->given[LB_OPT_LOCKS]);
    struct lb_topology topology = lb_topology_load_real();
    struct lb_plan plan = lb_begin_plan(arguments, locks, &topology);
    lb_lay_out_race(&plan, arguments, catalog, &topology);
    const enum lb_exit status = lb_measure_and_report(&errand, &plan, &topology);
    lb_topology_destroy(&topology);
    return status;
}

const struct lb_command lb_race_command = {
    .name = "race",
    .operands = "-- COMMAND...",
    .summary = "Time an unmodified program on its own rwlocks and on other locks",
    .examples = "lockbench race --locks adaptive,tbb -- ./server --benchmark\n"
                "lockbench race --metric '([0-9.]+) ops/sec' --prepare 'rm -rf db' -- ./bench db",
    .runs_program = true,
    .run = race_locks,
};
