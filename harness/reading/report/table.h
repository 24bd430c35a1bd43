/* The summary as a table on the terminal. */
#ifndef LB_REPORT_TABLE_H
#define LB_REPORT_TABLE_H

#include "reading/stats/overview.h"

enum lb_detail {
    LB_AS_FITS, /* all tables, unless they are too many for a terminal */
    LB_ALL_TABLES,
    LB_ANSWER_ONLY
};

/* Prints each scenario's results and then the advice. Errors stay on stdout. */
void lb_print_table(const struct lb_summary *summary, lb_advice_list advice,
                    const struct lb_overview *overview, enum lb_detail detail);

/* What there is to say of a result beyond its figures: failed, starving, not drop-in; or "". */
const char *lb_remarks(const struct lb_result *result);

#endif
