/* What a report of the search means for a lock's findings. */
#ifndef LB_CHECK_REPORTS_H
#define LB_CHECK_REPORTS_H

#include "check/findings.h"
#include "check/subject.h"

/* The property that its fault is listed under. */
enum lb_property lb_property_of(const struct lb_search_report *report);
/* Notes its fault, remark or obstacle, if it has one. */
void lb_note_fault(const struct lb_search_report *report, const struct lb_subject *subject,
                   struct lb_findings *findings);
/* Marks `ordering` so, unless it has failed. `why` may be NULL. */
void lb_leave_ordering_untested(struct lb_findings *findings, const char *why);
/* "3/2 4/1": three calls with two preemptions, and four with one. Smaller bounds go unsaid. */
const char *lb_bounds_of(const struct lb_search_report *report);
/* What a search that found no fault has left out, or NULL. */
const char *lb_gap_in(const struct lb_search_report *report, const char *phase);

#endif
