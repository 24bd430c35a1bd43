/* What a row must satisfy as a whole, once its fields have been read. */
#ifndef LB_RESULTS_VALIDATE_H
#define LB_RESULTS_VALIDATE_H

#include "format/row.h"

/*
 * Returns NULL, or what is wrong with the row. Where ops_per_sec was rounded to an exponent form,
 * by up to rounding->ops_per_sec, it is restored from the counts if they agree with it.
 */
const char *lb_validate_row(struct lb_row *row, const struct lb_measurement *rounding);

#endif
