/* Keeping score of each way of waiting but parking, so as to skip one that has not paid. */
#ifndef LB_ADAPTIVE_DEBTS_H
#define LB_ADAPTIVE_DEBTS_H

#include "adaptive/tuning.h"

/* A way of waiting is only probed now and then while its debt is at LB_CREDIT or above. */
enum { LB_CREDIT = 16, LB_MOST_DEBT = 19 };
static const struct {
    uint32_t debt_per_failure, refund_per_success, waits_per_probe;
} lb_terms[LB_WAYS] = {[LB_SPINNING] = {1, 2, 16},
                       [LB_DRAINING] = {8, 1, 64},
                       [LB_YIELDING] = {8, 1, 128},
                       [LB_NAPPING] = {6, 1, 64}};

/* Whether this wait should try that way. */
static inline bool lb_is_worth_trying(const struct lb_contention *entry, enum lb_way_to_wait way)
{
    return lb_load(&entry->debts[way], RELAXED) < LB_CREDIT ||
           ++LB_MINE(lb_adaptive_local).ways_skipped[way] % lb_terms[way].waits_per_probe == 0;
}

/* Notes whether a way has paid, and returns that. */
static inline bool lb_book(struct lb_contention *entry, enum lb_way_to_wait way, bool has_paid)
{
    const uint32_t debt = lb_load(&entry->debts[way], RELAXED);
    const uint32_t new_debt =
        has_paid ? debt - LB_MIN(debt, lb_terms[way].refund_per_success)
                 : LB_MIN(debt + lb_terms[way].debt_per_failure, (uint32_t)LB_MOST_DEBT);
    if (new_debt != debt)
        lb_store(&entry->debts[way], new_debt, RELAXED);
    return has_paid;
}

#endif
