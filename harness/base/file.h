/* Whole files and folders. Failing to write one ends the program with the cause. */
#ifndef LB_BASE_FILE_H
#define LB_BASE_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* The contents, NUL-terminated, in the pool; or NULL, with errno set. `length` may be NULL. */
char *lb_read_file(const char *path, size_t *length);
/* The first line of a small system file, or NULL. */
const char *lb_read_line(const char *path);

bool lb_exists(const char *path);
bool lb_is_folder(const char *path);
const char *lb_path(const char *folder, const char *name);
void lb_make_folder(const char *path);

/* A path under the prefix that holds this program's bin/, wherever that has been moved. */
const char *lb_installed_path(const char *relative);

/* Written beside its place and renamed on closing, so that it is either whole or not there. */
struct lb_output {
    FILE *stream;
    const char *path, *draft;
};

struct lb_output lb_output_open(const char *path);
void lb_output_close(struct lb_output output);

#endif
