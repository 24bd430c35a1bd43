/* The adaptive locks' heuristics. No choice made here can affect exclusion. */
#ifndef LB_ADAPTIVE_TUNING_H
#define LB_ADAPTIVE_TUNING_H

#include "adaptive/state.h"

/* A waiter spins about as long as two context switches take. */
#define LB_SPIN_NS (3 * LB_US)
/* A writer holds new readers back this long, for those inside that are running. */
#define LB_DRAIN_NS (50 * LB_US)

/* Yields that take longer than this in all have met a crowd, which only parking thins out. */
#define LB_YIELD_NS (2 * LB_MS)

/* A waiter starves after this long. A writer waits longer, since only readers work side by side. */
#define LB_READER_STARVES_NS (500 * LB_US)
#define LB_WRITER_STARVES_NS (2 * LB_MS)
/* A side's next hand-off comes LB_GAP_PER_HANDOFF times this one's length later, up to this. */
#define LB_LONGEST_HANDOFF_GAP_NS (64 * LB_MS)

/* A park times out after this long, in case its wake-up was missed, and then ever more slowly. */
#define LB_FIRST_PARK_NS (10 * LB_MS)
#define LB_LONGEST_PARK_NS (400 * LB_MS)

/* How long a POSIX reader at first stays behind a writer's hand-off that makes no progress. */
#define LB_PATIENCE_NS (10 * LB_MS)
/* After this long, a hand-off holds back even the threads that seem to read the lock already. */
#define LB_STRICT_NS (50 * LB_MS)

/* At most one lock of the process goes unfenced in this time, and so one membarrier is owed. */
#define LB_UNFENCING_GAP_NS (2 * LB_MS)

enum {
    LB_BAR_PER_PATIENCE = 16, /* so readers spend at most a seventeenth of the time on it */
    LB_GAP_PER_HANDOFF = 16,
    LB_MOST_YIELDS = 12,      /* before each park */
    LB_MOST_PAUSES = 16,      /* between two looks at the lock */
    LB_COUNTED_REVIEW = 64,   /* counted reads between looks at the share of writes */
    LB_BIASED_REVIEW = 128,   /* the same for a thread's biased reads */
    LB_FIRST_BIAS = 1024,     /* counted reads that repay the first look through the registry */
    LB_READS_PER_WRITE = 4,   /* from this many on, slots are cheaper than the count */
    LB_BIASED_WRITES = 512,   /* writes after which the bias must earn its place again */
    LB_QUIET_READS = 1 << 15, /* a thread's biased reads, with no write, that repay a heavy fence */
    LB_CONTENTION_BITS = 7
};

/* What waiters have learnt about a lock. Locks may share an entry, and updates may be lost. */
struct lb_contention {
    /* experiments.c's and turns.c's */
    _Alignas(64) uintptr_t lock; /* the one that the epoch is of */
    int32_t score;               /* above 0 while turns are the better tactic */
    uint32_t epochs_to_experiment, gap, usual_rates[LB_SIDES];
    uint32_t epoch_began, epoch_writes, has_next_in_line;
    uint16_t in_line, were_in_line;  /* now, and when the epoch began */
    uint32_t debts[LB_WAYS];         /* debts.h's */
    uint32_t next_handoff[LB_SIDES]; /* handoff.c's, in ticks */
    /* These change often, so they have a cache line of their own. */
    _Alignas(64) uint32_t epoch_reads;
    uint32_t acquisitions; /* in lb_mutex_experiments */
};

#pragma GCC visibility push(hidden)
extern struct lb_contention lb_adaptive_contention[1 << LB_CONTENTION_BITS];
extern struct lb_contention lb_mutex_contention[1 << LB_CONTENTION_BITS];
/* All mutexes share one series of experiments, which measure the threads' work as a whole. */
extern struct lb_contention lb_mutex_experiments;
#pragma GCC visibility pop

/* A lock's entry. */
static inline struct lb_contention *lb_contention_of(const struct lb_adaptive *lock)
{
    return &lb_adaptive_contention[lb_address_hash((uintptr_t)lock, LB_CONTENTION_BITS)];
}

/* Whether the writer that is inside is one that reviews the bias. */
static inline bool lb_is_write_review_due(const struct lb_adaptive *lock)
{
    return lb_load(&lock->writes, RELAXED) % LB_BIASED_WRITES == LB_BIASED_WRITES - 1;
}

/* Called by a counted reader inside the lock, at the interval above. It may change the mode. */
void lb_adaptive_review_counted(struct lb_adaptive *lock, enum lb_contract contract);
/* The same for a biased reader. */
void lb_adaptive_review_biased(struct lb_adaptive *lock, enum lb_contract contract);
/* Called by a writer inside a lock that is not in COUNTED mode. Returns the mode to leave it in. */
uint32_t lb_adaptive_review_write(struct lb_adaptive *lock);
/* Makes the slots of all unfenced readers visible, and notes what that cost. */
void lb_adaptive_fence_readers(void);

/* Adds to the reads of the epoch. */
void lb_adaptive_note_reads(const struct lb_adaptive *lock, uint32_t reads);
/* Called on a collision: should this thread sleep until its turn, or try again at once? */
bool lb_adaptive_must_await_turn(struct lb_adaptive *lock, enum lb_contract contract);
/* Keeps a wait from making the thread look like one that seldom locks. */
void lb_adaptive_note_wait(uint64_t since);
/* Sleeps until that turn, or until the deadline. */
void lb_adaptive_await_turn(struct lb_adaptive *lock, uint64_t deadline);

#endif
