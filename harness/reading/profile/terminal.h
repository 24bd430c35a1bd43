/* A profile on the terminal. */
#ifndef LB_PROFILE_TERMINAL_H
#define LB_PROFILE_TERMINAL_H

#include "reading/profile/findings.h"

/* Prints the answer, the hottest rows and the next steps. Errors stay on stdout. */
void lb_print_profile(const struct lb_findings *findings, const char *folder);

#endif
