/* trials.csv while it grows: one writer at a time, and only whole rows. */
#ifndef LB_SWEEP_JOURNAL_H
#define LB_SWEEP_JOURNAL_H

#include <sys/types.h>

#include "format/row.h"

struct lb_journal {
    const char *path;
    int file;
    off_t length; /* of the whole rows */
};

/*
 * Starts a new file, or with `resume` cuts an existing one back to its last whole row. Ends the
 * program if the file is not ours to write.
 */
struct lb_journal lb_journal_open(const char *path, bool resume);
/*
 * Writes a row, or the header for NULL. On failure, cuts off any part of it and ends the
 * program.
 */
void lb_journal_append(struct lb_journal *journal, const struct lb_row *row);
/* Flushes the file to disk and closes it, or ends the program. */
void lb_journal_close(struct lb_journal *journal);

#endif
