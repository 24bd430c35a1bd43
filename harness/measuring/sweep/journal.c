#include "measuring/sweep/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "format/write.h"

/* The header if `row` is NULL. The caller frees it. */
static char *line_of(const struct lb_row *row, size_t *length)
{
    char *line = NULL;
    FILE *stream = open_memstream(&line, length);
    if (!stream)
        lb_out_of_memory();
    if (row)
        lb_write_row(stream, row, LB_ALL_COLUMNS);
    else
        lb_write_header(stream, LB_ALL_COLUMNS);
    if (ferror(stream) || fclose(stream) != 0)
        lb_out_of_memory();
    return line;
}

__attribute__((noreturn)) static void fail(const struct lb_journal *journal)
{
    const int error = errno;
    const bool whole = ftruncate(journal->file, journal->length) == 0;
    lb_die(LB_EXIT_FAILED, "cannot write '%s': %s; %s, and --resume continues from there",
           journal->path, strerror(error),
           whole ? "the rows so far are whole" : "its last row may be torn");
}

void lb_journal_append(struct lb_journal *journal, const struct lb_row *row)
{
    size_t length;
    char *line = line_of(row, &length);
    for (size_t done = 0; done < length;) {
        const ssize_t written =
            TEMP_FAILURE_RETRY(write(journal->file, line + done, length - done));
        if (written <= 0) {
            free(line);
            fail(journal);
        }
        done += (size_t)written;
    }
    free(line);
    journal->length += (off_t)length;
}

/* A line break inside quotes belongs to a label and ends no row. */
static size_t whole_rows(const char *text, size_t length)
{
    size_t whole = 0;
    bool quoted = false;
    for (size_t i = 0; i < length; i++) {
        quoted ^= text[i] == '"';
        if (text[i] == '\n' && !quoted)
            whole = i + 1;
    }
    return whole;
}

static void cut_torn_row(struct lb_journal *journal)
{
    size_t length;
    size_t header_length;
    char *text = lb_read_input(journal->path, &length);
    char *header = line_of(NULL, &header_length);
    const bool ours = memcmp(text, header, LB_MIN(length, header_length)) == 0;
    free(header);
    if (!ours)
        lb_die(LB_EXIT_USAGE,
               "--resume: the header of '%s' is not the one that this lockbench "
               "writes; was the file saved by another program?",
               journal->path);
    const size_t whole = whole_rows(text, length);
    size_t lines_lost = 0;
    for (size_t i = whole; i < length; i++)
        lines_lost += text[i] == '\n' && strncmp(text + i, "\n1,", 3) == 0;
    if (lines_lost > 0)
        lb_die(LB_EXIT_USAGE, "--resume: '%s' has an unclosed quote before its last row",
               journal->path);
    journal->length = (off_t)whole;
    if (whole < length)
        lb_say("the last line of %s is torn; that trial will run again", journal->path);
    if (ftruncate(journal->file, journal->length) != 0)
        fail(journal);
    lb_pool_free(text);
}

struct lb_journal lb_journal_open(const char *path, bool resume)
{
    struct lb_journal journal = {.path = path};
    journal.file =
        open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | (resume ? 0 : O_EXCL), 0666);
    if (journal.file < 0)
        lb_die(LB_EXIT_USAGE, "cannot write '%s': %s", path, strerror(errno));
    /* Some network file systems have no locks; only a lock held by another run stops us. */
    if (flock(journal.file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        lb_die(LB_EXIT_USAGE, "another lockbench is writing '%s'", path);
    if (resume)
        cut_torn_row(&journal);
    if (journal.length == 0)
        lb_journal_append(&journal, NULL);
    return journal;
}

/* Syncs only here: a sync after each row would run the disk beside the next trial. */
void lb_journal_close(struct lb_journal *journal)
{
    if ((fsync(journal->file) != 0 && errno != EINVAL) || close(journal->file) != 0)
        lb_die(LB_EXIT_FAILED, "cannot write '%s': %s", journal->path, strerror(errno));
}
