/* The adaptive lock's heuristics. No choice made here can affect exclusion. */
#ifndef LB_ADAPTIVE_TUNING_H
#define LB_ADAPTIVE_TUNING_H

#include "adaptive/state.h"

/* A waiter spins about as long as sleeping and waking would take. */
#define LB_SPIN_NS (20 * LB_US)
/* Staying away this long gives the running thread a stint that is worth the hand-over. */
#define LB_STAY_AWAY_NS (32 * LB_US)
/* The door stays ajar for about a time slice; but not if each pass costs as much as a wake-up. */
#define LB_AJAR_NS (5 * LB_MS)
#define LB_LONG_PASS_NS (10 * LB_US)

enum {
    LB_MOST_PAUSES = 16,     /* between two looks at the lock */
    LB_COUNTED_REVIEW = 64,  /* counted reads between looks at the share of writes */
    LB_READS_PER_WRITE = 4,  /* from this many on, flags are cheaper than the count */
    LB_FLAGGED_WRITES = 512, /* writes after which the flags must earn their place again */
    LB_QUIET_READS = 1 << 15 /* a thread's flagged reads, with no write, that repay a heavy fence */
};

/* Called by a reader inside the lock, at the intervals above. They may change the mode. */
void lb_rwlock_review_counted(struct lb_rwlock *lock);
void lb_rwlock_review_flagged(struct lb_rwlock *lock);

/* Called by a writer that has claimed an unfenced lock: makes every reader's flag visible. */
void lb_rwlock_restore_fences(struct lb_rwlock *lock);

/* Called on a collision: should this thread stay away for a while, or try again at once? */
bool lb_rwlock_should_stay_away(struct lb_rwlock *lock);

#endif
