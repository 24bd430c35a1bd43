#include "report/report.h"

#include "base/message.h"
#include "figures/figures.h"
#include "figures/gnuplot.h"
#include "report/outputs.h"

struct lb_report_request lb_report_request(const struct lb_arguments *arguments, const char *folder)
{
    const lb_strings known = lb_split("svg,png,pdf", ',');
    const lb_strings asked = lb_split(lb_option(arguments, LB_OPT_FORMAT), ',');
    lb_strings formats = lb_split("svg", ',');
    for (size_t i = 0; i < asked.count; i++) {
        if (lb_position(known, asked.at[i]) == known.count)
            lb_refuse(LB_OPT_FORMAT, asked.at[i], "svg, png or pdf");
        lb_add_once(&formats, asked.at[i]);
    }
    return (struct lb_report_request){
        .folder = folder,
        .baseline = lb_option(arguments, LB_OPT_BASELINE),
        .formats = arguments->given[LB_OPT_NO_REPORT] ? NULL : lb_join(formats, " ")};
}

/* Alphabets that take three bytes or more in UTF-8 are mostly missing from a server's fonts. */
static void warn_of_fonts(const struct lb_gallery *gallery, const struct lb_summary *summary)
{
    for (size_t g = 0; !lb_equal(gallery->formats, "svg") && g < summary->groups.count; g++) {
        for (const char *c = summary->groups.at[g].scenario.label; *c; c++) {
            if ((unsigned char)*c >= 0xe0) {
                lb_say("note: if a label shows as a blot in PNG or PDF, install a font for its "
                       "letters (such as fonts-noto-cjk) and report again");
                return;
            }
        }
    }
}

static const char *illustrate(struct lb_summary *summary, lb_advice_list advice,
                              const struct lb_inputs *inputs,
                              const struct lb_report_request *request)
{
    struct lb_gallery gallery = {.folder = request->folder, .formats = request->formats};
    lb_assign_styles(&gallery, summary);
    lb_add_curves(&gallery, summary, request->drawn_locks);
    lb_add_maps(&gallery, summary);
    lb_add_close_ups(&gallery, summary);
    for (size_t i = 0; i < inputs->micro.count; i++)
        lb_add_micro(&gallery, &inputs->micro.at[i]);
    warn_of_fonts(&gallery, summary);
    const char *problem = lb_draw_figures(&gallery);
    lb_write_page(summary, advice, inputs, &gallery);
    return problem;
}

bool lb_report(const struct lb_inputs *inputs, const struct lb_report_request *request)
{
    struct lb_summary summary = lb_summarise(inputs->rows, request->baseline);
    for (size_t i = 0; i < inputs->warnings.count; i++)
        LB_PUSH(summary.warnings, inputs->warnings.at[i]);
    for (size_t f = 0; f < inputs->micro.count; f++)
        for (size_t i = 0; i < inputs->micro.at[f].failures.count; i++)
            lb_add_once(&summary.failures, inputs->micro.at[f].failures.at[i]);
    const lb_advice_list advice = lb_advise(&summary);

    /* Files first, so that a closed pipe costs nothing. */
    lb_write_summary_csv(&summary, lb_path(request->folder, "summary.csv"));
    const char *problem = request->formats ? illustrate(&summary, advice, inputs, request) : NULL;
    lb_print_table(&summary, advice);
    printf("%s: %s\n", request->formats ? "Report and plots" : "Results",
           lb_path(request->folder, request->formats ? "index.html" : "summary.csv"));
    (void)fflush(stdout); /* only to come before the warnings; an error stays on the stream */
    for (size_t i = 0; i < summary.failures.count; i++)
        lb_say("failed: %s", lb_one_line(summary.failures.at[i]));
    for (size_t i = 0; i < summary.warnings.count; i++)
        lb_say("warning: %s", lb_one_line(summary.warnings.at[i]));
    if (problem)
        lb_say("%s, then run%s. The CSV files are kept.", problem,
               lb_exists(lb_path(request->folder, "trials.csv"))
                   ? lb_format(": lockbench report %s", lb_shell_word(request->folder))
                   : " this again");
    return !problem;
}
