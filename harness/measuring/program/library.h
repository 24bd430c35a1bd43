/*
 * Libraries that are loaded only when they are needed. Each one that lockbench linked would make
 * every trial's fork slower, and would have to be there for lockbench to start.
 */
#ifndef LB_PROGRAM_LIBRARY_H
#define LB_PROGRAM_LIBRARY_H

#include <stdbool.h>

/* Given a list of functions as an X macro, these make a table and its names. */
#define LB_FUNCTION_POINTER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */
#define LB_FUNCTION_NAME(name) #name,

/* Fills a table of function pointers, whose names end in NULL. Returns whether all are there. */
bool lb_load_functions(const char *library, const char *const names[], void *table);

#endif
