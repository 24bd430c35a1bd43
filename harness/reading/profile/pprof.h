/* A contention profile for pprof: a gzipped protocol buffer, as Google's profile.proto defines. */
#ifndef LB_PROFILE_PPROF_H
#define LB_PROFILE_PPROF_H

#include "reading/profile/findings.h"

/* Writes the waiters of all locks but gates, or ends the program. */
void lb_write_pprof(const struct lb_findings *findings, const char *path);

#endif
