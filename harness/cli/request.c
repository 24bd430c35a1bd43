#include "cli/request.h"

#include "options/values.h"

struct lb_report_request lb_report_request(const struct lb_arguments *arguments, const char *folder)
{
    const lb_strings known = {.at = (const char *[]){"svg", "png", "pdf"}, .count = 3};
    const lb_strings asked = lb_split(lb_option(arguments, LB_OPT_FORMAT), ',');
    lb_strings formats = lb_just("svg");
    for (size_t i = 0; i < asked.count; i++) {
        if (!lb_contains(known, asked.at[i]))
            lb_refuse(LB_OPT_FORMAT, asked.at[i], "svg, png or pdf");
        lb_add_once(&formats, asked.at[i]);
    }
    const char *margin = lb_option(arguments, LB_OPT_MARGIN);
    double margin_pct;
    if (!lb_parse_percent(margin, &margin_pct) || margin_pct >= 100)
        lb_refuse(LB_OPT_MARGIN, margin, "a percentage below 100, as in 5%");
    return (struct lb_report_request){
        .margin_pct = margin_pct,
        .quiet = arguments->given[LB_OPT_QUIET] != NULL,
        .detail = arguments->given[LB_OPT_TABLES]  ? LB_ALL_TABLES
                  : arguments->given[LB_OPT_BRIEF] ? LB_ANSWER_ONLY
                                                   : LB_AS_FITS,
        .folder = folder,
        .baseline = arguments->given[LB_OPT_BASELINE],
        .formats = arguments->given[LB_OPT_NO_REPORT] ? NULL : lb_join(formats, " ")};
}
