/*
 * What lockbench does while a profiled program runs. It looks at the ledger and at /proc about 150
 * times a second, or less often where that would take over a hundredth of a CPU. The spans of a
 * slice are charged a second later, when nearly all of them have been logged.
 */
#ifndef LB_PROFILE_OBSERVER_H
#define LB_PROFILE_OBSERVER_H

#include "measuring/profile/totals.h"

struct lb_observer;

/* Call just before the program starts. `board` is the ledger's name. */
struct lb_observer *lb_start_observing(const struct lb_ledger *ledger, const char *board);
/* Takes a look. Returns how many nanoseconds to wait until the next. */
uint64_t lb_observe(struct lb_observer *observer);
/* Takes the last look. Fills in the profile's times, periods and unprofiled processes. */
struct lb_span_totals *lb_stop_observing(struct lb_observer *observer, struct lb_profile *profile);

#endif
