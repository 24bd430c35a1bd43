/* From trials to summary.csv, figures, the page and the terminal's table. */
#ifndef LB_REPORT_REPORT_H
#define LB_REPORT_REPORT_H

#include "plan/options.h"
#include "results/inputs.h"

struct lb_report_request {
    const char *folder, *baseline;
    const char *formats; /* NULL: no figures and no page */
    lb_strings drawn_locks;
};

/* Checks the options, so that a bad one is refused before anything is measured. */
struct lb_report_request lb_report_request(const struct lb_arguments *arguments,
                                           const char *folder);

/* False, after saying why, if figures are missing. */
bool lb_report(const struct lb_inputs *inputs, const struct lb_report_request *request);

#endif
