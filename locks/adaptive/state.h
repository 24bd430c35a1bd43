/* The words of the adaptive lock, and the records of its readers. rwlock.c explains the design. */
#ifndef LB_ADAPTIVE_STATE_H
#define LB_ADAPTIVE_STATE_H

#include <lockbench/rwlock.h>

#include "core/usage.h"
#include "support/compiler.h"
#include "support/seam.h"

/* lock->state */
#define LB_HELD 1U
#define LB_MODE 6U
#define LB_COUNTED 0U
#define LB_FLAGGED 2U
#define LB_UNFENCED 4U
#define LB_ONE_WRITE 8U /* the bits from here up count claims that have ended */

/* lock->count */
#define LB_READERS_INSIDE UINT64_C(0xffffffff)
#define LB_ONE_ARRIVAL (UINT64_C(1) << 32)

/* lock->door */
#define LB_OPEN 0U
#define LB_AJAR 1U
#define LB_SHUT 2U
#define LB_HEAD_ASLEEP 4U
#define LB_ONE_TICK 8U /* the bits from here up say when the door is due to shut */

/* Added to the address in a slot, it sends that reader's unlock to look at the door. */
#define LB_AWAITED ((uintptr_t)1)

enum { LB_SLOT_BITS = 3, LB_LANE_BITS = 6, LB_LANES = 1 << LB_LANE_BITS };

/* Other copies of the library read rolls and records. This changes if their layout does. */
enum { LB_ROLL_VERSION = 1 };

/* A thread's flags. */
struct lb_reader {
    struct lb_rwlock *slots[1 << LB_SLOT_BITS];
    struct lb_reader *next; /* in the same lane */
    uintptr_t thread;       /* pthread_self() */
    uint64_t owner;         /* the kernel's numbers for its process and its thread */
};

/* All the records of one copy of the library. Neither it nor they are ever freed. */
struct lb_rwlock_roll {
    uint32_t version;
    struct lb_reader *lanes[LB_LANES];
};

/* What each thread keeps to itself. */
struct lb_local {
    struct lb_reader *reader; /* until it has its own, one whose slots are never free */
    struct lb_rwlock_roll *roll;
    uint64_t lane_bit;
    bool may_register;

    /* The rest feeds the heuristics. */
    uint32_t counted_reads, reviewed_arrivals;
    uint32_t reads_to_review, reviewed_state;
    const struct lb_rwlock *reviewed_lock;
    uint32_t collisions, door, passes, free_passes, drains_skipped;
};

extern LB_PER_THREAD(struct lb_local, lb_rwlock_local);

/* Some bits that depend on all of an address. */
static inline uint32_t lb_address_hash(uintptr_t address, uint32_t bits)
{
    return (uint32_t)address * UINT32_C(0x9e3779b1) >> (32 - bits);
}

/* The slot that a lock has in a record. */
static inline struct lb_rwlock **lb_slot_in(struct lb_reader *reader, const struct lb_rwlock *lock)
{
    return &reader->slots[lb_address_hash((uintptr_t)lock, LB_SLOT_BITS)];
}

/* The lane of a thread's record, in any roll. */
static inline uint32_t lb_lane_of(uintptr_t thread)
{
    return lb_address_hash(thread >> 12, LB_LANE_BITS);
}

/* How many claims ended between two readings of lock->state. */
static inline uint32_t lb_writes_between(uint32_t earlier_state, uint32_t state)
{
    return ((state | (LB_ONE_WRITE - 1)) - earlier_state) / LB_ONE_WRITE;
}

/* A time in units of about a microsecond. It wraps, so it is for heuristics only. */
static inline uint32_t lb_ticks(uint64_t ns)
{
    return (uint32_t)(ns >> 10);
}

#endif
