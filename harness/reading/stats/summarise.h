/* From trials to a summary. */
#ifndef LB_STATS_SUMMARISE_H
#define LB_STATS_SUMMARISE_H

#include "reading/stats/summary.h"

/* Sorts the rows into scenarios and results, ranks them, and words the warnings. It cannot fail. */
struct lb_summary lb_summarise(lb_rows rows, const char *baseline, double margin_pct);

#endif
