/*
 * The adaptive reader-writer lock: its state, and why it is right.
 *
 * Three ideas make it. Readers of a read-mostly lock write only to a slot of their own, as in BRAVO
 * (Dice and Kogan, 2019). A running thread may barge past parked ones, until one of those starves
 * and asks for a hand-off, as in Go's mutex and parking_lot. And the lock measures which way of
 * waiting pays. There is no queue but the kernel's, so a waiter leaves only a few bits behind if it
 * is stopped by a signal or lost in a fork.
 *
 * `state` decides who holds the lock. While a writer is inside, nobody else changes the word, so a
 * plain store unlocks. All other changes are read-modify-writes.
 *
 *   Part            Set by                               Cleared by
 *   WRITER          a writer, if the count is 0          that writer: to unlock, or to back out
 *   WRITER_WAITING  a writer that readers keep out       whoever sets WRITER; a writer that parks
 *                                                        or gives up; a starving reader
 *   the count       +1: a reader, if WRITER is clear     -1: a read unlock
 *
 *   Mode      Readers use        Entered by
 *   COUNTED   the count          a writer inside, at every 512th write
 *   BIASED    slots              a counted reader inside, if writes are rare; a writer inside
 *   UNFENCED  slots, no fence    a reader inside, after long without a write
 *   REVOKED   the count, though  a POSIX writer, so that it can look before it sets WRITER
 *             slots may be held
 *
 * The number of read holds is the count plus the slots that name the lock. A POSIX unlock ends any
 * one of them, since it may be for another thread. So a free lock is in no slot, and can be moved.
 * `buckets` has a bit for each part of the registry in which a slot may be. A counted reader inside
 * sets its own, and a writer inside clears them.
 *
 * EXCLUSION. WRITER is set by an exchange that also sees a count of 0. The writer next looks at the
 * slots, and backs out if one names the lock. A reader fills its slot and then looks at WRITER.
 * Each has a full fence in between, so at least one sees the other. In UNFENCED mode that fence is
 * the writer's membarrier. Nothing else has a part in exclusion.
 *
 * `waiters` is the futex on which threads park. It is only advice: any value in it is safe.
 *
 *   Part             Set by                              Cleared by
 *   READERS_PARKED   a reader about to park              whoever will wake them all
 *   WRITERS_PARKED   a writer about to park; one that    whoever will wake one, or skips them
 *                    was woken, on behalf of the rest
 *   WRITERS_SKIPPED  an unlock that wakes only readers   whoever will wake a writer
 *   HANDOFF_PARKED   the hand-off's owner, likewise      whoever will wake it
 *   READER_HANDOFF   a starving reader or writer, if     that thread, once it is in or gives up;
 *   WRITER_HANDOFF   neither is set. Other writers wait  a POSIX thread whose patience has run out
 *   STRICT           a POSIX writer with the hand-off,   with the hand-off
 *                    after 50 ms. No reader then passes
 *   patience, bar    a POSIX reader ending a hand-off    a writer, once it is in
 *
 * WAKE-UPS. A thread sets its PARKED bit and then checks that it is still kept out. An unlock has
 * to look at the bits before it releases, since the lock may be freed right after. If either thread
 * stalls between its two steps, a wake-up can be missed. Closing that gap would cost every unlock
 * an atomic operation, so a thread that sets a bit parks with a short timeout instead.
 *
 * TWO CONTRACTS. The library's calls are FAIR: no side starves, and a reader that waits for another
 * reader may deadlock. `exec` makes POSIX calls, which deadlock only where glibc's would. There a
 * thread that already reads the lock passes a waiting writer. Any other reader waits with a limited
 * patience, and then ends the writer's hand-off and bars the next for a while.
 *
 * protocol.h takes and releases the lock, wait.c waits, and handoff.c says who may pass whom.
 * registry.c keeps the slots. The mutex files are another lock, and the rest are heuristics.
 */
#ifndef LB_ADAPTIVE_STATE_H
#define LB_ADAPTIVE_STATE_H

#include "core/usage.h"
#include "support/compiler.h"
#include "support/seam.h"

/* All zeros is a free lock. It lives in storage that has another declared type. */
struct __attribute__((may_alias)) lb_adaptive {
    uintptr_t registry; /* of the one copy of the library that may use slots, plus a generation */
    uint32_t state;
    uint32_t waiters;
    uint32_t writes;                 /* this and the next two are statistics: any value is safe */
    uint16_t reads, reviewed_writes; /* counted reads, and `writes` at their last review */
    uint32_t buckets;
};

/* lock->state */
#define LB_WRITER 1U
#define LB_WRITER_WAITING 2U
#define LB_MODE 12U
#define LB_COUNTED 0U
#define LB_BIASED 4U
#define LB_UNFENCED 8U
#define LB_REVOKED 12U
#define LB_ONE_READER 16U /* the bits from here up are the count */
#define LB_MOST_READERS (UINT32_MAX / LB_ONE_READER)

/* lock->waiters. The PARKED bits are also the futex's bitsets. */
#define LB_READERS_PARKED 1U
#define LB_WRITERS_PARKED 2U
#define LB_HANDOFF_PARKED 4U
#define LB_WRITERS_SKIPPED 8U
#define LB_ANY_WRITERS (LB_WRITERS_PARKED | LB_WRITERS_SKIPPED)
#define LB_PARKED 15U
#define LB_READER_HANDOFF 16U
#define LB_WRITER_HANDOFF 32U
#define LB_HANDOFF (LB_READER_HANDOFF | LB_WRITER_HANDOFF)
#define LB_STRICT 64U
#define LB_ONE_PATIENCE 128U /* how often the readers' patience has grown */
#define LB_PATIENCE (3 * LB_ONE_PATIENCE)
#define LB_ONE_BAR_TICK 512U /* the bits from here up: until when writers get no hand-off */

enum lb_contract { LB_FAIR, LB_POSIX };

/* The ways of waiting that may not pay. The mutex only spins and naps. */
enum lb_way_to_wait { LB_SPINNING, LB_DRAINING, LB_YIELDING, LB_NAPPING, LB_WAYS };

enum { LB_SLOT_BITS = 3, LB_BUCKET_BITS = 5, LB_BUCKETS = 1 << LB_BUCKET_BITS, LB_HINT_BITS = 6 };

/* Other copies of the library read registries and entries. This changes if their layout does. */
enum { LB_REGISTRY_VERSION = 2 };

/*
 * A lock that is freed while read-held leaves its slots filled, and a POSIX lock may be moved to
 * that address. So each gets a generation at its first bias, which is part of its name.
 */
enum { LB_GENERATIONS = 1024 };

/* A thread's slots. Each is 0, or the name of a lock that the thread has read-locked. */
struct lb_reader {
    uint64_t slots[1 << LB_SLOT_BITS];
    struct lb_reader *next; /* in the same bucket */
    uintptr_t thread;       /* pthread_self() */
    uint64_t owner;         /* the kernel's numbers for its process and its thread */
};

/* All the entries of one copy of the library. Neither it nor they are ever freed. */
struct lb_registry {
    _Alignas(LB_GENERATIONS) uint32_t version;
    struct lb_reader *buckets[LB_BUCKETS];
};

/* What each thread keeps to itself. */
struct lb_local {
    struct lb_reader *reader; /* until it has its own, one whose slots are never free */
    struct lb_registry *registry;
    uint32_t bucket_bit;
    bool may_register;

    /* The rest feeds the heuristics. */
    uint32_t counted_reads, collisions, ways_skipped[LB_WAYS];
    uint32_t acquisitions, acquisitions_then, looked_at, turn_began;
    uint32_t reviewed_writes;
    const struct lb_adaptive *reviewed_lock;
    uint16_t counted_holds[1 << LB_HINT_BITS]; /* of POSIX calls, by a hash of the lock */
};

extern LB_PER_THREAD(struct lb_local, lb_adaptive_local);

/* Some bits that depend on all of an address. */
static inline uint32_t lb_address_hash(uintptr_t address, uint32_t bits)
{
    return (uint32_t)address * UINT32_C(0x9e3779b1) >> (32 - bits);
}

/* The slot that a lock has in an entry. */
static inline uint64_t *lb_slot_in(struct lb_reader *reader, const struct lb_adaptive *lock)
{
    return &reader->slots[lb_address_hash((uintptr_t)lock, LB_SLOT_BITS)];
}

/* A lock's name in a slot. Addresses leave the top bits free. */
static inline uint64_t lb_name_of(const struct lb_adaptive *lock, uintptr_t generation)
{
    return (uintptr_t)lock + generation % LB_GENERATIONS * (UINT64_MAX / LB_GENERATIONS + 1);
}

/* The registry in a value of lock->registry. */
static inline struct lb_registry *lb_registry_in(uintptr_t word)
{
    return (struct lb_registry *)(word - word % LB_GENERATIONS);
}

/* The bucket of a thread's entry, in any registry. */
static inline uint32_t lb_bucket_of_thread(uintptr_t thread)
{
    return lb_address_hash(thread >> 12, LB_BUCKET_BITS);
}

/* The count in a state. */
static inline uint32_t lb_count_of(uint32_t state)
{
    return state / LB_ONE_READER;
}

/* A time in units of about a microsecond. It wraps, so it is for heuristics only. */
static inline uint32_t lb_ticks(uint64_t ns)
{
    return (uint32_t)(ns >> 10);
}

#endif
