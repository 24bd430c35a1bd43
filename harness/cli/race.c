#include "measuring/plan/race.h"
#include "cli/commands.h"
#include "cli/measure.h"
#include "measuring/plan/make.h"
#include "measuring/process/interrupts.h"
#include "measuring/sweep/race_run.h"

static void drop_unused_fields(struct lb_plan *plan, const struct lb_arguments *arguments)
{
    lb_catch_interrupts();
    const struct lb_tally tally = lb_survey_program(plan);
    if (lb_interrupted())
        lb_die(LB_EXIT_INTERRUPTED, "interrupted");
    /* If the program failed too soon to tell, one field is enough for the trials to say why. */
    if (!tally.of[LB_MUTEXES].used)
        plan->race->fields[LB_MUTEXES].count = 0;
    else if (!tally.of[LB_RWLOCKS].used)
        plan->race->fields[LB_RWLOCKS].count = 0;
    lb_enter_fields(plan, arguments);
}

static enum lb_exit race_locks(const struct lb_arguments *given)
{
    const struct lb_errand errand = lb_begin_errand(given);
    const struct lb_arguments *arguments = &errand.arguments;
    const lb_catalog catalog = lb_catalog_load(arguments->plugins);
    struct lb_topology topology = lb_topology_load_real();
    struct lb_plan plan = lb_begin_plan(arguments, &topology);
    lb_lay_out_race(&plan, arguments, catalog, &topology);
    if (lb_names_no_field(arguments))
        drop_unused_fields(&plan, arguments);
    const enum lb_exit status = lb_measure_and_report(&errand, &plan, &topology);
    lb_topology_destroy(&topology);
    return status;
}

const struct lb_command lb_race_command = {
    .name = "race",
    .operands = "-- COMMAND...",
    .summary = "Time an unmodified program on its own rwlocks and mutexes, and on other locks",
    .examples = "lockbench race -- ./server --benchmark\n"
                "lockbench race --locks adaptive,tbb --mutexes adaptive -- ./server --benchmark\n"
                "lockbench race --metric '([0-9.]+) ops/sec' --prepare 'rm -rf db' -- ./bench db\n"
                "lockbench race --ready './client ping' --load './client bench' -- ./server",
    .runs_program = true,
    .run = race_locks,
};
