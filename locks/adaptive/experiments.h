/*
 * Whether threads should take turns at a lock, or try again at once. That depends on the program
 * and the machine, so the lock measures it. Now and then it tries the other tactic for one epoch,
 * and compares the rates of acquisitions.
 *
 * A thread that polls under the lock raises a rate while the program stands still. So turns must
 * raise both the reads and the writes, and a POSIX rwlock that has only one of those never takes
 * them.
 */
#ifndef LB_ADAPTIVE_EXPERIMENTS_H
#define LB_ADAPTIVE_EXPERIMENTS_H

#include "adaptive/tuning.h"

/* Whether turns are the tactic of this epoch. */
static inline bool lb_takes_turns(const struct lb_contention *entry)
{
    const bool is_experiment = lb_load(&entry->epochs_to_experiment, RELAXED) == 1;
    return (lb_load(&entry->score, RELAXED) > 0) != is_experiment;
}

/* Call now and then on a collision, with the lock's running total of writes. `now` is in ticks. */
void lb_end_epoch_if_due(struct lb_contention *entry, uintptr_t lock, uint32_t total, uint32_t now,
                         enum lb_contract contract);

#endif
