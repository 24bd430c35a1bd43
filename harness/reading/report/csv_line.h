/*
 * A line of a CSV file that we write. One function writes both the header and the values, so that
 * each column is named beside its value. Errors stay on the stream.
 */
#ifndef LB_REPORT_CSV_LINE_H
#define LB_REPORT_CSV_LINE_H

#include <stdbool.h>
#include <stdio.h>

struct lb_csv_line {
    FILE *stream;
    bool is_header, is_begun;
};

/* Adds a field of text. */
void lb_text_field(struct lb_csv_line *line, const char *column, const char *value);
/* Adds a number as it is. The field is empty for NAN. */
void lb_exact_field(struct lb_csv_line *line, const char *column, double value);
/* Adds a number to six significant digits, though never fewer than the whole part has. */
void lb_rounded_field(struct lb_csv_line *line, const char *column, double value);

#endif
