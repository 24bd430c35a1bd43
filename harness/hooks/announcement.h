/* What instrumented code says of the access that it is about to make. */
#ifndef LB_HOOKS_ANNOUNCEMENT_H
#define LB_HOOKS_ANNOUNCEMENT_H

#include <stdint.h>

enum lb_announced {
    LB_NO_ACCESS,
    LB_PLAIN_ACCESS,
    LB_ATOMIC_LOAD,
    LB_ATOMIC_STORE,
    LB_ATOMIC_UPDATE, /* a read-modify-write */
    LB_THREAD_FENCE
};

struct lb_announcement {
    uint64_t address;
    enum lb_announced kind;
    uint8_t order, failure_order; /* as __ATOMIC_RELAXED and its like */
};

/* It does nothing. The search reads its arguments from the registers. */
void lb_announce(const volatile void *address, enum lb_announced kind, int order,
                 int failure_order);

#endif
