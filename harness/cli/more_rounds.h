/*
 * Tells a sweep which trials --settle and --precision want more of. It stands here because a sweep
 * knows nothing of statistics, and the statistics nothing of sweeps.
 */
#ifndef LB_CLI_MORE_ROUNDS_H
#define LB_CLI_MORE_ROUNDS_H

#include "measuring/sweep/sweep.h"

/* Ranks the rows just as the report will. */
lb_chooser lb_choose_more_rounds;
/* The fastest stand-in of each target, or NULL where all failed. It adds the contenders. */
struct lb_lock_swap lb_choose_pair(const struct lb_plan *plan, lb_rows rows,
                                   lb_strings *contenders);
/* Says so if the plan's rounds cannot yield a verdict. `adds_pair`: one more lock will join. */
void lb_warn_of_few_rounds(const struct lb_plan *plan, bool adds_pair);

#endif
