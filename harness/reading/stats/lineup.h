/* The line-up of a load: which of its scenarios and locks can be fairly compared. */
#ifndef LB_STATS_LINEUP_H
#define LB_STATS_LINEUP_H

#include "reading/stats/summary.h"

struct lb_lineup {
    lb_scenarios all_scenarios; /* of the load */
    lb_scenarios scenarios;     /* those that count */
    lb_strings locks;           /* each has a result in all those scenarios; the fastest first */
    lb_strings omitted;         /* what was left out, and why, in plain words */
    lb_strings untested; /* locks that were left out for lack of trials, yet lead somewhere */
};

/* The line-up for some scenarios. It has no locks if none may win in any of them. */
struct lb_lineup lb_line_up(const struct lb_summary *summary, lb_scenarios scenarios);
/* Notes why some locks were left out, if there are any. */
void lb_note_omitted(struct lb_lineup *lineup, const char *why, lb_strings locks);

#endif
