/* Writing CSV. Errors stay on the stream, for whoever closes it. */
#ifndef LB_RESULTS_WRITE_H
#define LB_RESULTS_WRITE_H

#include <stdio.h>

#include "results/row.h"

/* Text that a spreadsheet would run as a formula gets an apostrophe, which reading takes off. */
bool lb_looks_like_formula(const char *text);
void lb_write_text(FILE *stream, const char *text);
/* Nothing for NAN. */
void lb_write_number(FILE *stream, double number);

/* The first `columns` columns of trials.csv. */
void lb_write_header(FILE *stream, size_t columns);
void lb_write_row(FILE *stream, const struct lb_row *row, size_t columns);

#endif
