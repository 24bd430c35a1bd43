/* A family as a row of the table that the terminal and the page share. */
#ifndef LB_PROFILE_ROWS_H
#define LB_PROFILE_ROWS_H

#include "reading/profile/findings.h"

enum { LB_PROFILE_COLUMNS = 11 };

struct lb_profile_row {
    struct {
        const char *title, *text;
        double value;
    } cells[LB_PROFILE_COLUMNS];
};

/* The row of a family. */
struct lb_profile_row lb_profile_row(const struct lb_finding *finding);
/* How many of the first families are worth a row in plain view. It is 1 to `most`. */
size_t lb_notable_rows(const struct lb_findings *findings, size_t most);

#endif
