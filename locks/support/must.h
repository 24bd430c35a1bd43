/* For calls that fail only on misuse or corruption, made where no error can be returned. */
#ifndef LB_SUPPORT_MUST_H
#define LB_SUPPORT_MUST_H

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Names the call and its error on stderr, and aborts. */
__attribute__((noreturn, cold)) static inline void lb_must_fail(const char *call, int error)
{
    (void)fprintf(stderr, "lockbench: %s: %s\n", call, strerror(error));
    abort();
}

/* The same unless `error` is 0. */
static inline void lb_must(const char *call, int error)
{
    if (error != 0)
        lb_must_fail(call, error);
}

/* The first is for calls that return an errno value, the second for those that set errno. */
#define LB_MUST(call) lb_must(#call, (call))
#define LB_MUST_SYS(call) lb_must(#call, (call) < 0 ? errno : 0)

#endif
