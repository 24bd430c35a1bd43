/* trials.csv while it grows: one writer at a time, and only whole rows. Errors end the program. */
#ifndef LB_RESULTS_JOURNAL_H
#define LB_RESULTS_JOURNAL_H

#include <sys/types.h>

#include "results/row.h"

struct lb_journal {
    const char *path;
    int file;
    off_t length;
};

/* A new file, or with `resume` an existing one, cut back to its last whole row. */
struct lb_journal lb_journal_open(const char *path, bool resume);
void lb_journal_append(struct lb_journal *journal, const struct lb_row *row);
void lb_journal_close(struct lb_journal *journal);

#endif
