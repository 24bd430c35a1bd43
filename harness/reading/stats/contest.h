/*
 * Verdicts on some locks in one scenario, or over several. docs/method.md explains the method.
 *
 * A lock is beaten once the data show that some rival is faster. The others are the contenders,
 * among which is the best. Each lock is then held against every contender, for how far behind it
 * may be.
 */
#ifndef LB_STATS_CONTEST_H
#define LB_STATS_CONTEST_H

#include "reading/stats/lead.h"

/* The paired rounds that a verdict among so many locks takes. */
size_t lb_rounds_needed(size_t locks);
/* Whether a lead is shown. `error_rate` is for 11 rounds, and other numbers get a share of it. */
bool lb_is_beyond_luck(struct lb_lead lead, size_t rounds_needed, double error_rate);

/*
 * The standing of each of `locks`, in their order. Each must have a result in every scenario.
 * Fewer than two locks are unranked.
 */
struct lb_standing *lb_hold_contest(lb_scenarios scenarios, lb_strings locks, double margin_pct);

#endif
