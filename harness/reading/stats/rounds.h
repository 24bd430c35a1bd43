/*
 * Which trials are of the same round. Only those are paired, since only they ran side by side.
 *
 * A round is known by its run and its number. Older files name no run, so there the seed and the
 * order of the rows must tell. Either way, files give the same rounds joined as given one by one.
 */
#ifndef LB_STATS_ROUNDS_H
#define LB_STATS_ROUNDS_H

#include "base/json.h"
#include "reading/stats/summary.h"

typedef LB_LIST(struct lb_placed_row) lb_placed_rows;

/* The rows in order of scenario, each with its run, less exact repeats. It may add warnings. */
lb_placed_rows lb_place_in_runs(lb_rows rows, lb_strings *warnings);

/*
 * Numbers the rounds of one scenario's trials, which it reorders, and sets the scenario's `rounds`
 * and `round_ids`. `known_rounds` is an object that all scenarios of a summary share.
 */
void lb_number_rounds(lb_placed_rows trials, json_t *known_rounds,
                      struct lb_scenario_summary *scenario);

#endif
