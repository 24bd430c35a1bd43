/* The table of trials.csv's columns, which drives the writer, the reader and --dry-run. */
#ifndef LB_FORMAT_COLUMNS_H
#define LB_FORMAT_COLUMNS_H

#include "format/row.h"

enum lb_column_type {
    LB_TEXT,      /* a string, trimmed when it is read */
    LB_FREE_TEXT, /* a string that is kept just as it was typed */
    LB_DECIMAL,   /* a double */
    LB_WHOLE,     /* a double that holds a whole number */
    LB_CHOICE     /* an enum, written as one of `choices` */
};

struct lb_column {
    const char *name;
    size_t offset; /* of its member in struct lb_row */
    const char *const *choices;
    enum lb_column_type type;
    bool planned;  /* it says which trial a row is, so --dry-run prints it */
    bool required; /* a file without it cannot be understood */
};

/* In the order written: first `format`, and last `note`. */
extern const struct lb_column lb_columns[];
extern const size_t lb_column_count;

/* The member of a row that a column names, as a `type`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): the first argument is a type */
#define LB_MEMBER(type, row, column) (*(type *)((char *)(row) + (column)->offset))
#define LB_CONST_MEMBER(type, row, column) (*(type const *)((const char *)(row) + (column)->offset))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Whether the column's member is a string. */
bool lb_is_text(const struct lb_column *column);
/* A row whose every number and text is empty, and whose enums have their first value. */
struct lb_row lb_empty_row(void);

#endif
