/* Whole files and folders. */
#ifndef LB_BASE_FILE_H
#define LB_BASE_FILE_H

#include <stdbool.h>
#include <stdio.h>

/* The contents, NUL-terminated, in the pool; or NULL, with errno set. `length` may be NULL. */
char *lb_read_file(const char *path, size_t *length);
/* The same, but a file that cannot be read ends the program as bad input. */
char *lb_read_input(const char *path, size_t *length);
/* The first line of a small system file, or NULL if it cannot be read. */
const char *lb_read_line(const char *path);

/* Whether the path leads to anything that we can see. */
bool lb_exists(const char *path);
/* Whether the path leads to a folder. */
bool lb_is_folder(const char *path);
/* "folder/name", in the pool. */
const char *lb_path(const char *folder, const char *name);
/* Creates the folder and its parents, provisionally. Ends the program unless we can write there. */
void lb_make_folder(const char *path);

/* A path under the prefix that holds this program's bin/. Ends the program if /proc is missing. */
const char *lb_installed_path(const char *relative);

/* A file that is written beside its place and then renamed, so that it is whole or not there. */
struct lb_output {
    FILE *stream;
    const char *path, *draft;
};

/* Starts the draft, or ends the program with the cause. */
struct lb_output lb_output_open(const char *path);
/* Puts the file in its place. If any write failed, removes the draft and ends the program. */
void lb_output_close(struct lb_output output);

#endif
