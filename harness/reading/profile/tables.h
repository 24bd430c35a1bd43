/* profile.csv and blame.csv. */
#ifndef LB_PROFILE_TABLES_H
#define LB_PROFILE_TABLES_H

#include "reading/profile/findings.h"

/* Writes both into a folder, or ends the program. */
void lb_write_profile_tables(const struct lb_findings *findings, const char *folder);

#endif
