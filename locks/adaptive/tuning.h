/* The adaptive lock's heuristics. No choice made here can affect exclusion. */
#ifndef LB_ADAPTIVE_TUNING_H
#define LB_ADAPTIVE_TUNING_H

#include "adaptive/state.h"

/* With no queue, a waiter spins about as long as two context switches take. */
#define LB_SPIN_NS (3 * LB_US)
/* A writer with a claim spins this long for readers that are running. */
#define LB_DRAIN_NS (50 * LB_US)
/*
 * In the queue a thread yields for this long, and at least LB_LEAST_YIELDS times, before it
 * sleeps.
 */
#define LB_YIELDING_NS LB_MS

/* How long the door stays ajar. A writer waits longer, since only readers can work side by side. */
#define LB_AJAR_FOR_READER_NS (30 * LB_US)
#define LB_AJAR_FOR_WRITER_NS (600 * LB_US)
/* A long queue means that CPUs are short. A hand-over is then worth its cost once a time slice. */
#define LB_TIME_SLICE_NS (4 * LB_MS)

/* Staying away this long gives the running thread a stint that is worth the hand-over. */
#define LB_STAY_AWAY_NS (32 * LB_US)
/* While turns are taken, the head watches for this long to see if a stint is still going on. */
#define LB_GLANCE_NS (2 * LB_US)
/* It sleeps this long between two such glances. */
#define LB_GLANCE_GAP_NS (250 * LB_US)

/*
 * The head looks again after this long, in case its wake-up was missed, and then ever less
 * often.
 */
#define LB_FIRST_NAP_NS LB_MS
#define LB_LONGEST_NAP_NS (128 * LB_MS)

/* At most one lock of the process goes unfenced in this time, and so one membarrier is owed. */
#define LB_UNFENCING_GAP_NS (2 * LB_MS)

enum {
    LB_SHORT_QUEUE = 3,
    LB_LEAST_YIELDS = 100,
    LB_MOST_YIELDERS = 64, /* those further back sleep at once, or yields would go round them all */
    LB_MOST_PAUSES = 16,   /* between two looks at the lock */
    LB_COUNTED_REVIEW = 64,  /* counted reads between looks at the share of writes */
    LB_READS_PER_WRITE = 4,  /* from this many on, flags are cheaper than the count */
    LB_FLAGGED_WRITES = 512, /* writes after which the flags must earn their place again */
    LB_QUIET_READS = 1 << 15 /* a thread's flagged reads, with no write, that repay a heavy fence */
};

/* Called by a counted reader inside the lock, at the interval above. It may change the mode. */
void lb_rwlock_review_counted(struct lb_rwlock *lock);
/* The same for a flagged reader. */
void lb_rwlock_review_flagged(struct lb_rwlock *lock);
/* Called by a writer that has found no reader, at the interval above or after a heavy fence. */
void lb_rwlock_review_lanes(struct lb_rwlock *lock);

/* Called by a writer that has claimed an unfenced lock: makes every reader's flag visible. */
void lb_rwlock_restore_fences(struct lb_rwlock *lock);

/* Whether threads take turns at present. */
bool lb_rwlock_takes_turns(struct lb_rwlock *lock);
/* Called on a collision: should this thread stay away for a while, or try again at once? */
bool lb_rwlock_should_stay_away(struct lb_rwlock *lock);

#endif
