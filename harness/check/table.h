/* What `lockbench check` prints. */
#ifndef LB_CHECK_TABLE_H
#define LB_CHECK_TABLE_H

#include "check/findings.h"

struct lb_checked_lock {
    const char *name;
    const char *command; /* that checks this lock alone */
    bool lacks_source;
    struct lb_findings findings;
};

typedef LB_LIST(struct lb_checked_lock) lb_checked_locks;

/* Prints the heading of the table of marks. */
void lb_print_properties(int name_width);
/* Prints a lock's row of that table. */
void lb_print_marks(const struct lb_checked_lock *lock, int name_width);
/* Prints the key to the marks, how far the search went, and what kept it from going further. */
void lb_print_coverage(lb_checked_locks locks, int name_width);
/* Prints the lines of a history. */
void lb_print_story(lb_strings story);
/* Explains each failure of a lock, and returns whether there was one. */
bool lb_print_failures(const struct lb_checked_lock *lock);

#endif
