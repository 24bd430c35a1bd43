/* The loop that is most like a profiled lock. */
#ifndef LB_PROFILE_LIKENESS_H
#define LB_PROFILE_LIKENESS_H

#include "format/profile.h"

/* A `lockbench run` of glibc's lock and `field`, around the family's read share and hold. */
const char *lb_run_like(const struct lb_family *family, lb_strings field);

#endif
