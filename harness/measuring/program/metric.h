/* Finding a figure in a program's output. */
#ifndef LB_PROGRAM_METRIC_H
#define LB_PROGRAM_METRIC_H

#include <regex.h>
#include <stdbool.h>

/*
 * Compiles an extended regular expression, in which \d is a digit. Returns NULL, or what is
 * wrong.
 */
const char *lb_compile_metric(const char *pattern, regex_t *metric);
/*
 * Reads the figure from the last line of a file that matches: its first group, or else the whole
 * match. Returns NULL, or why there is no number above 0.
 */
const char *lb_find_metric(const regex_t *metric, const char *path, double *figure);
/* Whether a line of a file matches an expression of our own. */
bool lb_has_line(const char *path, const char *pattern);

#endif
