/*
 * What lockbench does while a profiled program runs. It looks at the ledger and at /proc about 150
 * times a second, or less often where that would take over a hundredth of a CPU. The spans of a
 * slice are charged a second later, when nearly all of them have been logged. The watcher
 * looks from outside at its own pace.
 */
#ifndef LB_PROFILE_OBSERVER_H
#define LB_PROFILE_OBSERVER_H

#include "measuring/outside/watcher.h"
#include "measuring/process/child.h"
#include "measuring/profile/processes.h"
#include "measuring/profile/totals.h"

/* What came of observing a program. */
struct lb_observed {
    struct lb_outcome outcome;
    const struct lb_ledger *ledger;
    struct lb_span_totals *totals;
    struct lb_watcher *watcher; /* NULL without libdw */
    lb_strings left_running;    /* their names */
};

struct lb_observer;

/* Begins to observe. */
struct lb_observer *lb_start_observing(struct lb_subject subject);
/* Takes the looks that are due. Returns how many nanoseconds to wait until the next. */
uint64_t lb_observe(struct lb_observer *observer);
/* Whether the process that we attached to was living at the last look. */
bool lb_is_still_there(const struct lb_observer *observer);
/*
 * Takes the last look. Fills in the profile's times, periods and unprofiled processes. The caller
 * adds the outcome, and what was left running.
 */
struct lb_observed lb_stop_observing(struct lb_observer *observer, struct lb_profile *profile);

#endif
