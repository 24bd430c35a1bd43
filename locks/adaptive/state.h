/*
 * What the parts of the adaptive lock share. docs/adaptive.md has the design.
 *
 * A writer sets HELD and then looks for readers; a reader shows itself and then looks for HELD. One
 * of the two must see the other. The mode says only how readers show themselves.
 */
#ifndef LB_ADAPTIVE_STATE_H
#define LB_ADAPTIVE_STATE_H

#include <lockbench/rwlock.h>

#include "support/compiler.h"
#include "support/seam.h"

/* lock->state. While HELD is set only the holder writes it, so a plain store unlocks. */
#define LB_HELD 1U
#define LB_MODE 6U
#define LB_COUNTED                                                                                 \
    0U                  /* readers add to lock->count: the fewest cache lines, for frequent writes \
                         */
#define LB_FLAGGED 2U   /* readers fill a slot of their own, with a fence */
#define LB_UNFENCED 4U  /* the same with no fence; the next writer pays for a heavy one */
#define LB_ONE_WRITE 8U /* the bits above count writes */

/* lock->count: the counted readers inside, and above them all that ever came. */
#define LB_READERS_INSIDE UINT64_C(0xffffffff)
#define LB_ONE_ARRIVAL (UINT64_C(1) << 32)

/* Each side has a queue, and a door: 16 bits of lock->doors. An ajar one also says since when. */
enum lb_rwlock_side { LB_READERS, LB_WRITERS };
#define LB_DOOR(side, value) ((uint32_t)(value) << 16 * (side))
#define LB_EITHER_DOOR(value) (LB_DOOR(LB_READERS, value) | LB_DOOR(LB_WRITERS, value))
#define LB_OPEN 0U /* the queue is empty */
#define LB_SHUT 1U /* the lock is kept for its head */
#define LB_AJAR 2U /* its head is not running yet, so newcomers may pass meanwhile */

enum { LB_SLOT_BITS = 3, LB_LANES = 64 };

/* A thread's flags. Records are reused, never freed, so writers can scan them with no lock. */
struct lb_reader {
    struct lb_rwlock *slots[1 << LB_SLOT_BITS];
    struct lb_reader *next; /* in the same lane */
    uint64_t lane_bit;
    bool taken;
};

struct lb_local {
    struct lb_reader *reader; /* one with no free slot, until the thread has its own */
    uint64_t lane_bit;
    bool may_register;
    uint32_t reads_to_review, reviewed_state;
    const struct lb_rwlock *reviewed_lock;
    uint32_t collisions, door, door_passes;
    uint64_t first_pass_at;
};

extern LB_PER_THREAD(struct lb_local, lb_rwlock_local);

/* Every record is in one of these lists; lock->lanes says which a writer must look through. */
extern struct lb_reader *lb_rwlock_lanes[LB_LANES];

/* Gives the calling thread a record. Without memory it goes on as a counted reader. */
void lb_rwlock_register(void);

static inline uint32_t lb_address_hash(const struct lb_rwlock *lock, uint32_t bits)
{
    return (uint32_t)(uintptr_t)lock * UINT32_C(0x9e3779b1) >> (32 - bits);
}

static inline uint32_t lb_writes_between(uint32_t earlier_state, uint32_t state)
{
    return ((state | (LB_ONE_WRITE - 1)) - earlier_state) / LB_ONE_WRITE;
}

/* About microseconds, wrapping every 73 minutes: for heuristics only. */
static inline uint32_t lb_ticks(uint64_t ns)
{
    return (uint32_t)(ns >> 10);
}

#endif
