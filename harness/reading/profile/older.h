/* A profile of a release that kept only profile.csv and its page. */
#ifndef LB_PROFILE_OLDER_H
#define LB_PROFILE_OLDER_H

#include "format/profile.h"

/* Under this name, `report` keeps that page when it draws a new one. */
#define LB_OLDER_PAGE "earlier.html"

/* Reads such a folder. It has no periods. Bad input ends the program, with file, line and cause. */
struct lb_profile lb_read_older_profile(const char *folder);

#endif
