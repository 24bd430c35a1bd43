#include "cli/measure.h"

#include "base/file.h"
#include "base/provisional.h"
#include "cli/more_rounds.h"
#include "cli/request.h"
#include "measuring/machine/noise.h"
#include "measuring/plan/race.h"
#include "measuring/process/interrupts.h"
#include "measuring/sweep/calibration.h"
#include "measuring/sweep/folder.h"
#include "measuring/sweep/loops.h"
#include "measuring/sweep/race.h"
#include "measuring/sweep/sweep.h"
#include "reading/results/read.h"

static lb_rows rows_in(const struct lb_journal *journal)
{
    lb_rows rows = {0};
    lb_read_trials(journal->path, &rows, &(lb_strings){0});
    return rows;
}

static bool races_both_targets(const struct lb_plan *plan)
{
    return plan->race && plan->race->fields[LB_RWLOCKS].count &&
           plan->race->fields[LB_MUTEXES].count;
}

/* Only the first stage's rows choose the pair, so that a resumed race chooses the same again. */
static const char *sweep_in_stages(const struct lb_plan *plan, struct lb_runner *runner,
                                   lb_rows earlier, struct lb_journal *journal)
{
    struct lb_plan first = *plan;
    first.settles = false;
    first.precision = 0;
    const char *obstacle =
        lb_sweep(&first, runner, lb_rows_until(earlier, plan->rounds), journal, NULL);
    if (obstacle)
        return obstacle;
    const lb_rows rows = rows_in(journal);
    lb_strings contenders = {0};
    const struct lb_lock_swap pair =
        lb_choose_pair(plan, lb_rows_until(rows, plan->rounds), &contenders);
    if (!pair.under[LB_RWLOCKS] || !pair.under[LB_MUTEXES])
        return lb_sweep(plan, runner, rows, journal, lb_choose_more_rounds);
    lb_say("now the best of each together, as %s", lb_swap_name(pair));
    const struct lb_plan final = lb_plan_final(plan, pair, contenders);
    return lb_sweep(&final, runner, rows, journal, lb_choose_more_rounds);
}

static enum lb_exit measure(const struct lb_arguments *arguments, const struct lb_plan *plan,
                            const struct lb_topology *topology, const char *folder,
                            json_t *recalled)
{
    const char *machine_path = lb_path(folder, "machine.json");
    json_t *machine = lb_describe_run(plan, arguments, topology);
    if (recalled) {
        lb_continue_run(recalled, machine);
        machine = recalled;
    }
    lb_catch_interrupts();
    /* A reader of our messages that goes away, as `head` does, must not end the sweep. */
    lb_set_signal_action(SIGPIPE, SIG_IGN);
    lb_make_folder(folder);
    struct lb_journal journal =
        lb_journal_open(lb_path(folder, "trials.csv"), arguments->given[LB_OPT_RESUME] != NULL);
    const lb_rows earlier = rows_in(&journal);
    if (earlier.count && !recalled)
        lb_die(LB_EXIT_USAGE, "--resume: '%s' is missing, so the settings are unknown",
               machine_path);
    if (plan->race && !earlier.count) {
        lb_mark_provisional(journal.path);
        lb_mark_provisional(machine_path);
    }
    struct lb_runner runner =
        plan->race ? lb_race_runner(plan, topology, folder, earlier)
                   : lb_loop_runner(plan, topology, lb_calibration_of(machine, plan, topology));
    lb_json_write(machine, machine_path);

    const lb_numbers cpus = lb_cpus_in_use(plan, topology);
    const struct lb_noise before = lb_noise_so_far("", cpus);
    const char *obstacle = races_both_targets(plan)
                               ? sweep_in_stages(plan, &runner, earlier, &journal)
                               : lb_sweep(plan, &runner, earlier, &journal, lb_choose_more_rounds);
    runner.finish(&runner);
    lb_add_noise(machine, before, lb_noise_so_far("", cpus));
    lb_journal_close(&journal);
    lb_json_write(machine, machine_path);
    if (!obstacle && !lb_interrupted())
        return LB_EXIT_OK;
    lb_say("%s. The rows so far are kept; to go on: lockbench %s --resume --out %s",
           obstacle ? obstacle : "interrupted", arguments->command, lb_shell_word(folder));
    return lb_interrupted() ? LB_EXIT_INTERRUPTED : LB_EXIT_FAILED;
}

static enum lb_exit conclude(const struct lb_report_request *request)
{
    lb_release_interrupts();
    const struct lb_inputs inputs = lb_read_inputs(lb_just(request->folder));
    /* The measurements are the run's result, so missing plots do not fail it. */
    (void)lb_report(&inputs, request);
    for (size_t i = 0; i < inputs.rows.count; i++)
        if (lb_is_failure(inputs.rows.at[i].status))
            return LB_EXIT_FAILED;
    return LB_EXIT_OK;
}

struct lb_errand lb_begin_errand(const struct lb_arguments *given)
{
    struct lb_errand errand = {.arguments = *given};
    const char *folder = lb_choose_folder(given);
    errand.recalled = lb_recall_run(folder, &errand.arguments);
    errand.report = lb_report_request(&errand.arguments, folder);
    return errand;
}

enum lb_exit lb_measure_and_report(const struct lb_errand *errand, struct lb_plan *plan,
                                   const struct lb_topology *topology)
{
    plan->margin_pct = errand->report.margin_pct;
    plan->quiet = errand->report.quiet;
    if (errand->recalled)
        plan->run = lb_json_text(errand->recalled, "run");
    if (plan->pinned)
        lb_topology_require_real(topology);
    else if (topology->imaginary)
        lb_say("note: measuring this machine, not the one that the HWLOC_ variables describe");
    lb_warn_of_few_rounds(plan, races_both_targets(plan));
    const enum lb_exit status =
        measure(&errand->arguments, plan, topology, errand->report.folder, errand->recalled);
    return status == LB_EXIT_OK ? conclude(&errand->report) : status;
}
