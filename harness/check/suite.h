/* All the cases for one lock, each in a child process, and what they say of each property. */
#ifndef LB_CHECK_SUITE_H
#define LB_CHECK_SUITE_H

#include "check/findings.h"
#include "check/subject.h"

/* Ends the program if it is interrupted or the machine fails a case. */
struct lb_findings lb_check_lock(struct lb_subject subject);

#endif
