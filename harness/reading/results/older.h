/* Rows that lack a column, because an earlier release wrote them or a user dropped it. */
#ifndef LB_RESULTS_OLDER_H
#define LB_RESULTS_OLDER_H

#include "format/row.h"

/* The kind that a lock of this name has, for a file whose `kind` column was dropped. */
enum lb_kind lb_kind_by_name(const char *lock);

/* Fills in `work` and `writes_due` for a file from before those columns. */
void lb_complete_older_row(struct lb_row *row);

#endif
