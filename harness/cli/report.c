#include "base/file.h"
#include "base/wording.h"
#include "cli/commands.h"
#include "cli/profiles.h"
#include "cli/request.h"

static void require_measured(const struct lb_inputs *inputs, enum lb_option option,
                             const char *lock)
{
    lb_strings known = {0};
    for (size_t i = 0; i < inputs->rows.count; i++)
        if (lb_equal(inputs->rows.at[i].lock, lock))
            return;
    for (size_t i = 0; i < inputs->rows.count; i++)
        lb_add_once(&known, inputs->rows.at[i].lock);
    lb_refuse(option, lock,
              lb_format("a lock in the results%s: %s", lb_suggestion(lock, known, ""),
                        lb_join(known, ", ")));
}

/* The --margin that all the runs were given, or NULL. */
static const char *common_margin(lb_machines machines)
{
    lb_strings margins = {0};
    for (size_t i = 0; i < machines.count; i++)
        lb_add_once(&margins, lb_json_text(json_object_get(machines.at[i], "settings"),
                                           lb_options[LB_OPT_MARGIN].name));
    return margins.count == 1 && *margins.at[0] ? margins.at[0] : NULL;
}

static enum lb_exit report_profile(const struct lb_arguments *arguments)
{
    const char *folder = arguments->given[LB_OPT_OUT];
    if (arguments->operands.count > 1)
        lb_die(LB_EXIT_USAGE,
               "a profile is reported alone; compare shows what changed between two");
    if (folder && !*folder)
        lb_refuse(LB_OPT_OUT, folder, "the name of a folder");
    for (enum lb_option option = 0; option < LB_OPTIONS; option++)
        if (option != LB_OPT_OUT && arguments->given[option])
            lb_die(LB_EXIT_USAGE, "--%s does not apply to a profile", lb_options[option].name);
    lb_report_profile(arguments->operands.at[0], folder);
    return LB_EXIT_OK;
}

static enum lb_exit report_again(const struct lb_arguments *arguments)
{
    const lb_strings paths = arguments->operands;
    const char *folder = arguments->given[LB_OPT_OUT];
    if (!paths.count)
        lb_die(LB_EXIT_USAGE, "report needs a run's folder, a trials.csv or a benchmark .json");
    for (size_t i = 0; i < paths.count; i++)
        if (lb_is_profile(paths.at[i]))
            return report_profile(arguments);
    if (!folder && paths.count == 1 && lb_is_folder(paths.at[0]))
        folder = paths.at[0];
    const struct lb_inputs inputs = lb_read_inputs(paths);
    struct lb_arguments completed = *arguments;
    if (!completed.given[LB_OPT_MARGIN])
        completed.given[LB_OPT_MARGIN] = common_margin(inputs.machines);
    struct lb_report_request request = lb_report_request(&completed, folder);
    if (!folder || !*folder)
        lb_die(LB_EXIT_USAGE, "report needs --out DIR, the folder to write to");
    if (!inputs.rows.count && !inputs.micro.count)
        lb_die(LB_EXIT_USAGE, "'%s' holds no trials", paths.at[0]);
    if (arguments->given[LB_OPT_BASELINE])
        require_measured(&inputs, LB_OPT_BASELINE, request.baseline);
    if (arguments->given[LB_OPT_LOCKS])
        request.drawn_locks = lb_split(arguments->given[LB_OPT_LOCKS], ',');
    for (size_t i = 0; i < request.drawn_locks.count; i++)
        require_measured(&inputs, LB_OPT_LOCKS, request.drawn_locks.at[i]);
    lb_make_folder(folder);
    return lb_report(&inputs, &request) ? LB_EXIT_OK : LB_EXIT_FAILED;
}

const struct lb_command lb_report_command = {
    .name = "report",
    .operands = "CSV|DIR|JSON...",
    .summary = "Make the summary, plots and page from earlier runs, or from a profile",
    .examples = "lockbench report results/a results/b --out results/both",
    .run = report_again,
};
