/* CSV text as records of fields, with the line that each starts on. */
#ifndef LB_RESULTS_RECORDS_H
#define LB_RESULTS_RECORDS_H

#include "base/text.h"
#include "reading/results/decode.h"

struct lb_record {
    lb_strings fields; /* valid during the call only */
    size_t line;
    bool unterminated; /* the text ends here, with no line break */
};

/* Returns false to stop. */
typedef bool lb_record_handler(const struct lb_record *record, void *context);

/* Handles each record that is not all empty. Returns the line of an unclosed quote, or 0. */
size_t lb_each_record(struct lb_bytes text, char delimiter, lb_record_handler *handle,
                      void *context);

#endif
