/*
 * What lockbench does while a profiled program runs. It looks at the ledger and at /proc about 150
 * times a second, or less often where that would take over a hundredth of a CPU. The spans of a
 * slice are charged a second later, when nearly all of them have been logged.
 */
#ifndef LB_PROFILE_OBSERVER_H
#define LB_PROFILE_OBSERVER_H

#include "measuring/profile/totals.h"
#include "measuring/program/launch.h"

struct lb_observer;

/*
 * Begins to observe a launch, whose board is the ledger. Its tree may be running already, or be
 * filled in just afterwards.
 */
struct lb_observer *lb_start_observing(const struct lb_launch *launch, const struct lb_tree *tree);
/* Takes a look. Returns how many nanoseconds to wait until the next. */
uint64_t lb_observe(struct lb_observer *observer);
/* Takes the last look. Fills in the profile's times, periods and unprofiled processes. */
struct lb_span_totals *lb_stop_observing(struct lb_observer *observer, struct lb_profile *profile);

#endif
