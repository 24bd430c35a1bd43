/* Runs the search in child processes, one phase at a time, and marks what each has covered. */
#ifndef LB_CHECK_PHASES_H
#define LB_CHECK_PHASES_H

#include "check/findings.h"
#include "check/subject.h"

/* The heading of a phase in the table of bounds. */
const char *lb_phase_name(enum lb_phase phase);
/*
 * Searches one phase if it applies to the lock, and is not obscured by what has failed. A search
 * ends at its first fault. Returns true if that was only a remark or a broken promise: the rest is
 * then worth a new search, without the promise.
 */
bool lb_search_phase(enum lb_phase phase, const struct lb_subject *subject,
                     struct lb_findings *findings);
/* Plays one history. Returns its story, and notes any fault or obstacle in the findings. */
lb_strings lb_replay(const struct lb_history *history, const struct lb_subject *subject,
                     struct lb_findings *findings);

#endif
