/* The search as a case of `lockbench check`. world.h has its design. */
#ifndef LB_SEARCH_SEARCH_H
#define LB_SEARCH_SEARCH_H

#include "check/history/history.h"
#include "check/stage/stage.h"

/* Searches or replays, fills in the report, and ends the child process. */
__attribute__((noreturn)) void lb_search(struct lb_stage *stage,
                                         const struct lb_search_request *request,
                                         struct lb_search_report *report);

#endif
