/* A profile as profile.csv, a page and a table. */
#ifndef LB_PROFILE_WRITE_H
#define LB_PROFILE_WRITE_H

#include "reading/profile/findings.h"

/* Writes profile.csv and index.html, or ends the program. */
void lb_write_profile(const struct lb_profile *profile, const struct lb_findings *findings,
                      const char *folder);
/* Prints the hottest rows, the verdict and the next steps. Errors stay on stdout. */
void lb_print_profile(const struct lb_profile *profile, const struct lb_findings *findings,
                      const char *folder);

#endif
