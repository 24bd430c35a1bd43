/* One run of a race's program under a swap, and what it says of the program's locks. */
#ifndef LB_SWEEP_RACE_RUN_H
#define LB_SWEEP_RACE_RUN_H

#include "measuring/plan/plan.h"
#include "measuring/program/timing.h"

/* Runs --prepare, if there is one. Returns NULL, or why the race has to stop. */
const char *lb_prepare_trial(const struct lb_race *race, const char *output, uint64_t timeout_ns);
/* An environment that does the swap, and reports to the tally. */
lb_strings lb_swapping_environment(const struct lb_race *race, struct lb_lock_swap swap,
                                   struct lb_board tally);

/*
 * Runs the program once on its own locks, to see which targets it uses. Ends lockbench if it runs
 * well and uses none. If it fails before it has used any, the trials will say why.
 */
struct lb_tally lb_survey_program(const struct lb_plan *plan);
/* Ends lockbench, saying why the program has nothing to swap. `what` is the missing primitive. */
__attribute__((noreturn)) void lb_refuse_race_of_equals(const struct lb_race *race,
                                                        const struct lb_tally *tally,
                                                        const char *what);

#endif
