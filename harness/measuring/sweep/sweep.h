/* Carries out a plan, round by round. */
#ifndef LB_SWEEP_SWEEP_H
#define LB_SWEEP_SWEEP_H

#include "measuring/sweep/journal.h"
#include "measuring/sweep/runner.h"

/* The locks that should get more rounds in one scenario. */
struct lb_wish {
    struct lb_scenario_key scenario;
    lb_strings locks;
};

typedef LB_LIST(struct lb_wish) lb_wishes;

/* Says, from the rows so far, where more rounds are wanted. */
typedef lb_wishes lb_chooser(const struct lb_plan *plan, lb_rows rows);

/*
 * The round after which the chooser is asked again, if it was last asked after `round`. Each look
 * is a chance to be misled by luck, so they grow rarer; the statistics count on that.
 */
static inline uint64_t lb_next_look(uint64_t round)
{
    return round + (round + 1) / 2;
}

/* A copy of the rows of the rounds up to that one. */
lb_rows lb_rows_until(lb_rows rows, uint64_t last_round);

/*
 * Runs each trial that `earlier` lacks and then, under --settle or --precision, those that `choose`
 * wants. Returns NULL, or why it had to stop. An earlier row of another plan ends the program.
 */
const char *lb_sweep(const struct lb_plan *plan, struct lb_runner *runner, lb_rows earlier,
                     struct lb_journal *journal, lb_chooser *choose);

#endif
