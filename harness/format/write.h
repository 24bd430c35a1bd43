/* Writing CSV. Errors stay on the stream, for whoever closes it. */
#ifndef LB_FORMAT_WRITE_H
#define LB_FORMAT_WRITE_H

#include <stdio.h>

#include "format/columns.h"

/* Whether a spreadsheet would run the text as a formula. */
bool lb_looks_like_formula(const char *text);
/* Writes one field, quoted if need be. A formula gets an apostrophe, which reading takes off. */
void lb_write_text(FILE *stream, const char *text);
/* Writes one field, which is empty for NAN. */
void lb_write_number(FILE *stream, double number);

enum lb_column_set { LB_ALL_COLUMNS, LB_PLANNED_COLUMNS };

/* Writes the header line of trials.csv. */
void lb_write_header(FILE *stream, enum lb_column_set set);
/* Writes one line of trials.csv. */
void lb_write_row(FILE *stream, const struct lb_row *row, enum lb_column_set set);

#endif
