/* One run of a race's program under a swap, and what it says of the program's locks. */
#ifndef LB_SWEEP_RACE_RUN_H
#define LB_SWEEP_RACE_RUN_H

#include "measuring/plan/plan.h"
#include "measuring/program/timing.h"

struct lb_race_run {
    const struct lb_plan *plan;
    const struct lb_board *tally;
    struct lb_timer timer;
    const char *output, *client_output;
    const char *prepare_output; /* NULL: it is not kept */
    bool is_survey;             /* our library is loaded, though it swaps nothing */
};

/*
 * Runs --prepare and then the program, once, and again if lockbench was suspended. Returns NULL, or
 * why the race has to stop.
 */
const char *lb_run_under(const struct lb_race_run *run, struct lb_lock_swap swap,
                         struct lb_timing *timing);

/*
 * Runs the program once on its own locks, to see which targets it uses. Ends lockbench if it runs
 * well and uses none. If it fails before it has used any, the trials will say why.
 */
struct lb_tally lb_survey_program(const struct lb_plan *plan);
/* Ends lockbench, saying why a run had nothing to swap. `what` is the missing primitive. */
__attribute__((noreturn)) void lb_refuse_race_of_equals(const struct lb_race_run *run,
                                                        const struct lb_timing *timing,
                                                        const char *what);

#endif
