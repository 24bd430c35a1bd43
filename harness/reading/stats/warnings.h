/* The failures and warnings of a summary. */
#ifndef LB_STATS_WARNINGS_H
#define LB_STATS_WARNINGS_H

#include "reading/stats/summary.h"

/* Words the failures, and the reasons for doubt that the rows themselves give. */
void lb_add_warnings(struct lb_summary *summary);

#endif
