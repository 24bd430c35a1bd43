/* A profile's page. */
#ifndef LB_PROFILE_PAGE_H
#define LB_PROFILE_PAGE_H

#include "reading/profile/findings.h"

/* Writes `folder`/index.html, or ends the program. */
void lb_write_profile_page(const struct lb_findings *findings, const char *folder);

#endif
