/* Undoing what spreadsheets do to bytes and numbers. */
#ifndef LB_RESULTS_DECODE_H
#define LB_RESULTS_DECODE_H

#include "base/text.h"

struct lb_bytes {
    const char *at;
    size_t length;
};

/*
 * Turns UTF-8, -16 or -32 into UTF-8 with no byte-order mark. Lines that are none of these are read
 * as Windows-1252, with a warning. Returns NULL or an error; both read "LINE: cause".
 */
const char *lb_decode(struct lb_bytes *text, lb_strings *warnings);

/* Whether a field is empty, or has what R, pandas or a spreadsheet writes for that. */
bool lb_is_blank(const char *text);

struct lb_number {
    double value;    /* NAN for an empty field, NA or NaN */
    double rounding; /* half a unit of the last digit if there is an exponent, else 0 */
};

/*
 * Reads a number. `mark` is the file's decimal mark, or 0 if that is unknown. The other mark,
 * spaces and apostrophes may group thousands. Returns NULL, or why the text is no number or could
 * be two.
 */
const char *lb_decode_number(const char *text, char mark, struct lb_number *number);

/* The decimal mark that this one field proves the file to have, or 0. */
char lb_proven_mark(const char *text);

#endif
