/* What the page opens with: the answer, in a few lines. */
#ifndef LB_REPORT_OPENING_H
#define LB_REPORT_OPENING_H

#include <stdio.h>

#include "reading/stats/overview.h"

/* Writes the lock for all loops with its exceptions, and each race's answer. */
void lb_write_opening(FILE *page, const struct lb_summary *summary,
                      const struct lb_overview *overview, lb_advice_list advice);

#endif
