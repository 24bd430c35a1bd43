#include "reading/report/report.h"

#include "base/message.h"
#include "reading/figures/figures.h"
#include "reading/figures/gnuplot.h"
#include "reading/report/page.h"
#include "reading/report/summary_csv.h"
#include "reading/report/table.h"
#include "reading/stats/summarise.h"

/* Alphabets that take three bytes or more in UTF-8 are mostly missing from a server's fonts. */
static void warn_of_fonts(const struct lb_gallery *gallery, const struct lb_summary *summary)
{
    for (size_t s = 0; !lb_equal(gallery->formats, "svg") && s < summary->scenarios.count; s++) {
        for (const char *c = summary->scenarios.at[s].key.label; *c; c++) {
            if ((unsigned char)*c >= 0xe0) {
                lb_say("note: if a label shows as a blot in PNG or PDF, install a font for its "
                       "letters (such as fonts-noto-cjk) and report again");
                return;
            }
        }
    }
}

static const char *illustrate(struct lb_summary *summary, lb_advice_list advice,
                              const struct lb_overview *overview, const struct lb_inputs *inputs,
                              const struct lb_report_request *request)
{
    struct lb_gallery gallery = {.folder = request->folder, .formats = request->formats};
    lb_assign_styles(&gallery, summary);
    lb_add_curves(&gallery, summary, request->drawn_locks);
    lb_add_lock_free(&gallery, summary);
    lb_add_maps(&gallery, summary);
    lb_add_close_ups(&gallery, summary);
    for (size_t i = 0; i < inputs->micro.count; i++)
        lb_add_micro(&gallery, &inputs->micro.at[i]);
    warn_of_fonts(&gallery, summary);
    const char *problem = lb_draw_figures(&gallery);
    lb_write_page(summary, advice, overview, inputs, &gallery);
    return problem;
}

bool lb_report(const struct lb_inputs *inputs, const struct lb_report_request *request)
{
    struct lb_summary summary = lb_summarise(inputs->rows, request->baseline, request->margin_pct);
    lb_add_all(&summary.warnings, inputs->warnings);
    for (size_t f = 0; f < inputs->micro.count; f++)
        for (size_t i = 0; i < inputs->micro.at[f].failures.count; i++)
            lb_add_once(&summary.failures, inputs->micro.at[f].failures.at[i]);
    const lb_advice_list advice = lb_advise(&summary);
    const struct lb_overview overview = lb_overview_of(&summary, advice);

    /* The files come first, so that they are not lost if stdout is a closed pipe. */
    lb_write_summary_csv(&summary, lb_path(request->folder, "summary.csv"));
    const char *problem =
        request->formats ? illustrate(&summary, advice, &overview, inputs, request) : NULL;
    if (!request->quiet)
        lb_print_table(&summary, advice, &overview, request->detail);
    printf("%s: %s\n", request->formats ? "Report and plots" : "Results",
           lb_path(request->folder, request->formats ? "index.html" : "summary.csv"));
    /* The table should come before the warnings. An error stays on the stream. */
    (void)fflush(stdout);
    for (size_t i = 0; i < summary.failures.count; i++)
        lb_say("failed: %s", lb_one_line(summary.failures.at[i]));
    for (size_t i = 0; !request->quiet && i < summary.warnings.count; i++)
        lb_say("warning: %s", lb_one_line(summary.warnings.at[i]));
    if (problem)
        lb_say("%s, then run%s. The CSV files are kept.", problem,
               lb_exists(lb_path(request->folder, "trials.csv"))
                   ? lb_format(": lockbench report %s", lb_shell_word(request->folder))
                   : " this again");
    return !problem;
}
