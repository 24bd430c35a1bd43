/* C11's mutexes and conditions. In glibc they are pthread's, but their calls would pass us by. */
#ifndef LB_PRELOAD_COMMON_C11_H
#define LB_PRELOAD_COMMON_C11_H

#include <errno.h>
#include <threads.h>

/* What a C11 function returns where its pthread twin returns `error`. */
static inline int lb_c11_status(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    case ENOMEM:
        return thrd_nomem;
    default:
        return thrd_error;
    }
}

#endif
