/* A history and its fault in plain words. */
#ifndef LB_HISTORY_STORY_H
#define LB_HISTORY_STORY_H

#include "base/text.h"
#include "check/history/history.h"

/* What broke, in one line. */
const char *lb_tell_fault(const struct lb_search_report *report);
/*
 * A numbered line for each step. Code is named from this process, of which the search's is a fork.
 */
lb_strings lb_tell_history(const struct lb_search_report *report);
/* A place in the code, by its functions and lines. */
const char *lb_tell_place(struct lb_place place);

#endif
