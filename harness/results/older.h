/* Rows that lack a column, because an earlier release wrote them or a user dropped it. */
#ifndef LB_RESULTS_OLDER_H
#define LB_RESULTS_OLDER_H

#include "results/row.h"

/* The kind that a lock of this name had in release 1.0.0. */
enum lb_kind lb_kind_by_name(const char *lock);

/* Fills in `work` and `writes_due` where they are empty, as release 1.0.0 would have. */
void lb_complete_older_row(struct lb_row *row);

#endif
