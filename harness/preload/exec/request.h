/* One of the eight ways in which a program can ask for an rwlock. A mutex is only written. */
#ifndef LB_PRELOAD_EXEC_REQUEST_H
#define LB_PRELOAD_EXEC_REQUEST_H

#include "core/usage.h"
#include "preload/common/glibc.h"
#include "support/clock.h"
#include "support/compiler.h"

struct lb_request {
    enum lb_side side;
    enum lb_way way;
    clockid_t clock; /* these two only if it is timed */
    const struct timespec *deadline;
};

/*
 * Until when a timed request should wait next, on the monotonic clock, or 0 if its time is up. That
 * is at most a second away, since the request's own clock may be set meanwhile.
 */
static inline uint64_t lb_next_deadline(const struct lb_request *request)
{
    const uint64_t end = lb_ns_of(request->deadline);
    const uint64_t now = lb_clock_ns(request->clock);
    return now < end ? lb_now() + LB_MIN(end - now, LB_SECOND) : 0;
}

/* A request with a deadline. glibc takes a null one for none. */
static inline struct lb_request lb_request_until(enum lb_side side, clockid_t clock,
                                                 const struct timespec *volatile deadline)
{
    /* glibc's header says that it is never null, so `volatile` keeps the test. */
    return (struct lb_request){.side = side,
                               .way = deadline ? LB_TIMED : LB_BLOCKING,
                               .clock = clock,
                               .deadline = deadline};
}

/* Whether a timed call may use the clock. */
static inline bool lb_is_valid_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

#endif
