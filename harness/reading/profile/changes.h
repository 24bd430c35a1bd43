/* What changed between two profiles. */
#ifndef LB_PROFILE_CHANGES_H
#define LB_PROFILE_CHANGES_H

#include "reading/profile/findings.h"

/* Prints the times, the locks that matter in either, and the verdicts. Errors stay on stdout. */
void lb_print_profile_changes(const struct lb_findings *old, const struct lb_findings *new);

#endif
