/* Reading trials.csv back, as written or as a spreadsheet or pandas left it. */
#ifndef LB_RESULTS_READ_H
#define LB_RESULTS_READ_H

#include "format/row.h"
#include "reading/results/decode.h"

/* Appends the rows, and warnings as "LINE: cause". Returns NULL, or an error in that form. */
const char *lb_parse_trials(struct lb_bytes text, lb_rows *rows, lb_strings *warnings);

/* The same from a file. An error ends the program. */
void lb_read_trials(const char *path, lb_rows *rows, lb_strings *warnings);

#endif
