/*
 * The system calls that are not imitated. Some are left to the real kernel; the rest end the
 * search.
 */
#ifndef LB_SEARCH_REAL_KERNEL_H
#define LB_SEARCH_REAL_KERNEL_H

#include "check/search/world.h"

struct lb_system_call {
    uint64_t number;
    uint64_t arguments[6];
};

/* Makes the running player's call. Returns its result, or minus an errno value. */
int64_t lb_pass_on(struct lb_system_call call);

#endif
