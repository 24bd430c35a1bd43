/* From trials to summary.csv, figures, the page and the terminal's table. */
#ifndef LB_REPORT_REPORT_H
#define LB_REPORT_REPORT_H

#include "reading/report/table.h"
#include "reading/results/inputs.h"

struct lb_report_request {
    const char *folder;
    const char *baseline; /* NULL: the usual one */
    double margin_pct;
    enum lb_detail detail;
    bool quiet;             /* print no table, and no warning but of failures */
    const char *formats;    /* of the figures, with spaces between; NULL: no figures and no page */
    lb_strings drawn_locks; /* the locks to draw lines for; none: the leaders and the baseline */
};

/*
 * Writes the files and prints the table and the warnings. Returns false, after saying why, if
 * figures are missing. Ends the program if a file cannot be written.
 */
bool lb_report(const struct lb_inputs *inputs, const struct lb_report_request *request);

#endif
