/* The sentences that the page opens with: a paragraph for each lock that is advised. */
#ifndef LB_REPORT_OPENING_H
#define LB_REPORT_OPENING_H

#include <stdio.h>

#include "reading/stats/advice.h"

/* Writes them as HTML. Errors stay on the stream. */
void lb_write_opening(FILE *page, const struct lb_summary *summary, lb_advice_list advice);

#endif
