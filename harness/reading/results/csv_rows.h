/* CSV text as rows of fields, with the line that each starts on. */
#ifndef LB_RESULTS_CSV_ROWS_H
#define LB_RESULTS_CSV_ROWS_H

#include "base/text.h"
#include "reading/results/decode.h"

struct lb_csv_row {
    lb_strings fields; /* valid during the call only */
    size_t line;
    bool unterminated; /* the text ends here, with no line break */
};

/* Returns false to stop. */
typedef bool lb_csv_row_handler(const struct lb_csv_row *csv_row, void *context);

/* Handles each row that is not all empty. Returns the line of an unclosed quote, or 0. */
size_t lb_each_csv_row(struct lb_bytes text, char delimiter, lb_csv_row_handler *handle,
                       void *context);

#endif
