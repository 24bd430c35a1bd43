/* A family as a row of the table that the terminal and the page share. */
#ifndef LB_PROFILE_ROWS_H
#define LB_PROFILE_ROWS_H

#include "reading/profile/findings.h"

enum { LB_PROFILE_COLUMNS = 11 };

struct lb_profile_row {
    size_t columns;
    struct {
        const char *title, *text;
        double value;
    } cells[LB_PROFILE_COLUMNS];
};

/* The row of a family. */
struct lb_profile_row lb_profile_row(const struct lb_finding *finding);
/* The row of a wait that was seen from outside. */
struct lb_profile_row lb_wait_row(const struct lb_finding *finding);
/* How many of the first findings are worth a row in plain view. */
size_t lb_notable_rows(lb_finding_list findings, size_t most);

#endif
