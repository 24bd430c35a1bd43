/*
 * When sections are shorter than a cache miss, threads get more done by taking turns than by
 * running together. Where that line lies depends on the machine, so the lock measures it: now and
 * then it tries the other tactic for one epoch, and keeps whichever completed more writes.
 */
#include "adaptive/tuning.h"

enum {
    EPOCH_TICKS = 250,
    COLLISIONS_PER_LOOK = 8,
    EPOCHS_AFTER_CHANGE = 4,
    EPOCHS_AFTER_TRIAL = 32,
    EPOCHS_AFTER_ROUT = 256, /* a trial that lost by a quarter */
    /* Rates are writes per RATE_TICKS. Below one write in 2 us, turns cannot pay. */
    RATE_TICKS = 128,
    LEAST_RATE = RATE_TICKS / 2
};

/* lock->tactic: the best tactic so far, then the epochs left until the other is tried. */
#define STAY_AWAY 1U
#define ONE_EPOCH 2U

static bool is_trial(uint32_t tactic)
{
    return tactic / ONE_EPOCH == 1;
}

static uint32_t next_tactic(struct lb_rwlock *lock, uint32_t tactic, uint32_t rate)
{
    const uint32_t best = tactic & STAY_AWAY;
    const uint32_t best_rate = lb_load(&lock->best_rate, RELAXED);
    if (!is_trial(tactic)) {
        const uint32_t smoothed = best_rate ? (3 * best_rate + rate) / 4 : rate;
        lb_store(&lock->best_rate, (uint16_t)smoothed, RELAXED);
        if (smoothed < LEAST_RATE)
            return 0;
        return tactic < ONE_EPOCH ? best + EPOCHS_AFTER_CHANGE * ONE_EPOCH : tactic - ONE_EPOCH;
    }
    /* Staying away lengthens waits, so it must win by a margin. */
    if (best == STAY_AWAY ? rate + rate / 16 < best_rate : rate < best_rate + best_rate / 16)
        return best + (rate < best_rate - best_rate / 4 ? EPOCHS_AFTER_ROUT : EPOCHS_AFTER_TRIAL) *
                          ONE_EPOCH;
    lb_store(&lock->best_rate, (uint16_t)rate, RELAXED);
    return (best ^ STAY_AWAY) + EPOCHS_AFTER_CHANGE * ONE_EPOCH;
}

static void end_epoch_if_due(struct lb_rwlock *lock)
{
    uint32_t began = lb_load(&lock->epoch_began, RELAXED);
    const uint32_t now = lb_ticks(lb_now());
    const uint32_t length = now - began;
    if (length < EPOCH_TICKS || !lb_cas(&lock->epoch_began, &began, now, RELAXED))
        return;
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint64_t writes = lb_writes_between(lb_load(&lock->epoch_state, RELAXED), state);
    const uint32_t rate = (uint32_t)LB_MIN(writes * RATE_TICKS / length, (uint64_t)UINT16_MAX);
    lb_store(&lock->epoch_state, state, RELAXED);
    /* A long epoch had few collisions, so its rate is no credit to the tactic. */
    if (length < 4 * EPOCH_TICKS || rate < LEAST_RATE)
        lb_store(&lock->tactic, (uint16_t)next_tactic(lock, lb_load(&lock->tactic, RELAXED), rate),
                 RELAXED);
}

bool lb_rwlock_takes_turns(struct lb_rwlock *lock)
{
    const uint32_t tactic = lb_load(&lock->tactic, RELAXED);
    return (tactic & STAY_AWAY) != is_trial(tactic);
}

bool lb_rwlock_should_stay_away(struct lb_rwlock *lock)
{
    /* A thread that will try again at once can seldom spare the time to read the clock. */
    if (lb_rwlock_takes_turns(lock) ||
        ++LB_MINE(lb_rwlock_local).collisions % COLLISIONS_PER_LOOK == 0)
        end_epoch_if_due(lock);
    return lb_rwlock_takes_turns(lock);
}
