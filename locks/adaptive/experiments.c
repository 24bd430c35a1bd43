#include "adaptive/experiments.h"

enum {
    EPOCH_TICKS = 2000,
    ENOUGH_WRITES = 2000, /* for an epoch to end after a quarter of that */
    RATE_TICKS = 1024,    /* rates are acquisitions in this time */
    LEAST_RATE = 32,
    LEAST_SIDE_RATE = 4,
    STEADY_GROWTH = 2, /* of the line, in one epoch */
    MARGIN_PCT = 2,    /* turns lengthen waits, so they must win by this */
    UPSET_PCT = 10,    /* an experiment that wins by this is soon repeated */
    FIRST_GAP = 2,     /* epochs between experiments. It grows as the answer gets clearer */
    LONGEST_GAP = 256
};

/* What turns gained in an experiment, on the side that gained least. */
static int32_t gain_pct_of(const struct lb_contention *entry, const uint32_t rates[LB_SIDES])
{
    int64_t least = INT32_MAX;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        const int64_t usual = lb_load(&entry->usual_rates[side], RELAXED);
        const int64_t higher = LB_MAX(usual, (int64_t)rates[side]);
        const int64_t gain = lb_takes_turns(entry) ? rates[side] - usual : usual - rates[side];
        if (higher >= LEAST_SIDE_RATE)
            least = LB_MIN(least, 100 * gain / higher);
    }
    return least == INT32_MAX ? 0 : (int32_t)least;
}

/* One epoch is a noisy measure, so the score remembers the last few experiments. */
static void judge_experiment(struct lb_contention *entry, const uint32_t rates[LB_SIDES])
{
    const int32_t old_score = lb_load(&entry->score, RELAXED);
    const int32_t gain_pct = gain_pct_of(entry, rates);
    const int32_t score = old_score * 3 / 4 + gain_pct - MARGIN_PCT;
    const bool changes = (score > 0) != (old_score > 0);
    const bool is_open = changes || (old_score > 0 ? -gain_pct : gain_pct) > UPSET_PCT;
    const uint32_t longer_gap = 2 * LB_MAX(lb_load(&entry->gap, RELAXED), FIRST_GAP);
    const uint32_t gap =
        LB_MIN(LB_MAX(is_open ? FIRST_GAP : longer_gap, (uint32_t)abs(score) / 2), LONGEST_GAP);
    lb_store(&entry->score, score, RELAXED);
    lb_store(&entry->gap, gap, RELAXED);
    lb_store(&entry->epochs_to_experiment, gap + 1, RELAXED);
    for (enum lb_side side = LB_READ; changes && side < LB_SIDES; side++)
        lb_store(&entry->usual_rates[side], rates[side], RELAXED);
}

static void judge_epoch(struct lb_contention *entry, const uint32_t rates[LB_SIDES],
                        enum lb_contract contract)
{
    const uint32_t epochs = lb_load(&entry->epochs_to_experiment, RELAXED);
    const int32_t score = lb_load(&entry->score, RELAXED);
    const bool may_pay =
        rates[LB_READ] + rates[LB_WRITE] >= LEAST_RATE &&
        (contract == LB_FAIR || LB_MIN(rates[LB_READ], rates[LB_WRITE]) >= LEAST_SIDE_RATE);
    if (epochs == 1) {
        judge_experiment(entry, rates);
    } else if (may_pay) {
        for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
            const uint32_t usual =
                epochs ? lb_load(&entry->usual_rates[side], RELAXED) : rates[side];
            lb_store(&entry->usual_rates[side], (usual + rates[side]) / 2, RELAXED);
        }
        lb_store(&entry->epochs_to_experiment, epochs ? epochs - 1 : 1, RELAXED);
    } else if (score > 0) {
        /* It may be only a pause, so turns end after a few such epochs. */
        lb_store(&entry->score, score / 4, RELAXED);
        lb_store(&entry->epochs_to_experiment, FIRST_GAP + 1U, RELAXED);
    }
}

void lb_end_epoch_if_due(struct lb_contention *entry, uintptr_t lock, uint32_t total, uint32_t now,
                         enum lb_contract contract)
{
    uint32_t began = lb_load(&entry->epoch_began, RELAXED);
    const uint32_t length = now - began; /* It wraps if another thread has just begun an epoch. */
    const bool has_enough = length >= EPOCH_TICKS / 4 &&
                            total - lb_load(&entry->epoch_writes, RELAXED) >= ENOUGH_WRITES;
    if ((length < EPOCH_TICKS && !has_enough) || length > 0U - 8U * EPOCH_TICKS ||
        !lb_cas(&entry->epoch_began, &began, now, RELAXED))
        return;
    const uint64_t writes = total - lb_swap(&entry->epoch_writes, total, RELAXED);
    const uint64_t reads = lb_swap(&entry->epoch_reads, 0U, RELAXED);
    /* Another lock had the entry, or this one had too few collisions for its tactic to matter. */
    const bool is_void = lb_swap(&entry->lock, lock, RELAXED) != lock || length > 8 * EPOCH_TICKS;
    const uint32_t rates[LB_SIDES] = {
        [LB_READ] = is_void ? 0 : (uint32_t)(reads * RATE_TICKS / length),
        [LB_WRITE] = is_void ? 0 : (uint32_t)(writes * RATE_TICKS / length)};
    /* While threads are still falling asleep, the rates show the cost of that and not of turns. */
    const uint16_t in_line = lb_load(&entry->in_line, RELAXED);
    if (in_line - lb_swap(&entry->were_in_line, in_line, RELAXED) <= STEADY_GROWTH)
        judge_epoch(entry, rates, contract);
}
