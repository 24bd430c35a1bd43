/* Cuts stacks from outside down to what tells places and holders apart. Their frames are named. */
#ifndef LB_OUTSIDE_TRIMMING_H
#define LB_OUTSIDE_TRIMMING_H

#include "format/profile.h"

/* A stack without the C library's inner frames. That of a sleeper keeps the function it called. */
lb_numbers lb_without_plumbing(const struct lb_profile *profile, lb_numbers stack, bool is_asleep);
/* A running holder is somewhere else in each sample, so rare stacks give way to their callers. */
void lb_gather_running_holders(const struct lb_profile *profile, struct lb_family *family);

#endif
