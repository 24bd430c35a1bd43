/* The adaptive lock's protocol of exclusion, and its public functions. */
#include "adaptive/queue.h"
#include "adaptive/tuning.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

LB_INLINE struct lb_rwlock **my_slot(const struct lb_rwlock *lock)
{
    return &LB_MINE(lb_rwlock_local).reader->slots[lb_address_hash(lock, LB_SLOT_BITS)];
}

LB_INLINE void leave_slot(const struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    lb_store(slot, (struct lb_rwlock *)NULL, RELEASE); /* pairs with has_readers */
    lb_rwlock_released(lock);
}

LB_INLINE void leave_count(struct lb_rwlock *lock)
{
    lb_sub(&lock->count, UINT64_C(1), RELEASE); /* pairs with has_readers */
    lb_rwlock_released(lock);
}

LB_INLINE bool enter_unfenced(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    lb_store(slot, lock, RELAXED);
    lb_light_fence(); /* pairs with the heavy one in lb_rwlock_restore_fences */
    if (LB_LIKELY((lb_load(&lock->state, ACQUIRE) & (LB_MODE | LB_HELD)) == LB_UNFENCED))
        return true;
    leave_slot(lock, slot);
    return false;
}

LB_INLINE bool enter_flagged(struct lb_rwlock *lock, struct lb_rwlock **slot)
{
    struct lb_local *local = &LB_MINE(lb_rwlock_local);
    const uint64_t lane = local->reader->lane_bit;
    if (LB_UNLIKELY(!(lb_load(&lock->lanes, RELAXED) & lane)))
        lb_or(&lock->lanes, lane, SEQ_CST);
    (void)lb_swap(slot, lock, SEQ_CST);
    /* Against claim. A writer that has come and gone may have forgotten our lane. */
    if (LB_UNLIKELY(lb_load(&lock->state, SEQ_CST) & LB_HELD ||
                    !(lb_load(&lock->lanes, SEQ_CST) & lane))) {
        leave_slot(lock, slot);
        return false;
    }
    if (LB_UNLIKELY(++local->flagged_reads % LB_QUIET_READS == 0))
        lb_rwlock_review_flagged(lock);
    return true;
}

LB_INLINE bool enter_counted(struct lb_rwlock *lock)
{
    const uint64_t count = lb_add(&lock->count, LB_ONE_ARRIVAL + 1, SEQ_CST);
    const uint32_t state = lb_load(&lock->state, SEQ_CST); /* against claim */
    if (LB_UNLIKELY(state & LB_HELD)) {
        leave_count(lock);
        return false;
    }
    if (LB_UNLIKELY((count / LB_ONE_ARRIVAL + 1) % LB_COUNTED_REVIEW == 0))
        lb_rwlock_review_counted(lock);
    if (LB_UNLIKELY((state & LB_MODE) != LB_COUNTED && LB_MINE(lb_rwlock_local).may_register))
        lb_rwlock_register();
    return true;
}

/* One attempt. A thread whose slot is taken by another lock is counted, whatever the mode. */
LB_INLINE bool enter_as_reader(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = my_slot(lock);
    const uint32_t state = lb_load(&lock->state, RELAXED) & (LB_MODE | LB_HELD);
    if (state == LB_UNFENCED && !lb_load(slot, RELAXED))
        return enter_unfenced(lock, slot);
    if (state == LB_FLAGGED && !lb_load(slot, RELAXED))
        return enter_flagged(lock, slot);
    return !(state & LB_HELD) && enter_counted(lock);
}

/* For a waiter, who may give up only on seeing a writer, whose unlock will wake it. */
static bool insist_as_reader(struct lb_rwlock *lock)
{
    do {
        if (enter_as_reader(lock))
            return true;
    } while (!(lb_load(&lock->state, RELAXED) & LB_HELD));
    return false;
}

/* Keeps out other writers and new readers. Fails only on seeing another writer. */
LB_INLINE bool claim(struct lb_rwlock *lock)
{
    for (uint32_t state = lb_load(&lock->state, RELAXED); !(state & LB_HELD);) {
        if (lb_cas(&lock->state, &state, state | LB_HELD, SEQ_CST)) { /* from write_unlock */
            if (LB_UNLIKELY(state & LB_UNFENCED))
                lb_rwlock_restore_fences(lock);
            return true;
        }
    }
    return false;
}

static bool claim_as_waiter(struct lb_rwlock *lock)
{
    return claim(lock);
}

LB_INLINE bool has_readers(struct lb_rwlock *lock)
{
    if (lb_load(&lock->count, SEQ_CST) & LB_READERS_INSIDE) /* pairs with leave_count */
        return true;
    const uint32_t slot = lb_address_hash(lock, LB_SLOT_BITS);
    for (uint64_t lanes = lb_load(&lock->lanes, SEQ_CST); lanes; lanes &= lanes - 1)
        for (struct lb_reader *reader = lb_load(&lb_rwlock_lanes[__builtin_ctzll(lanes)], SEQ_CST);
             reader; reader = reader->next)
            if (lb_load(&reader->slots[slot], SEQ_CST) == lock) /* pairs with leave_slot */
                return true;
    return false;
}

/* Now and then a writer forgets the lanes, which sheds idle threads, and returns to the count. */
LB_INLINE bool is_drained(struct lb_rwlock *lock)
{
    if (has_readers(lock))
        return false;
    const uint32_t state = lb_load(&lock->state, RELAXED);
    const uint64_t lanes = lb_load(&lock->lanes, RELAXED);
    const bool due = state / LB_ONE_WRITE % LB_FLAGGED_WRITES == 0;
    if (LB_UNLIKELY(lanes == UINT64_MAX || due)) {
        lb_store(&lock->lanes, UINT64_C(0), RELAXED);
        lb_store(&lock->reviewed_state, state, RELAXED);
        lb_store(&lock->state, due ? state & ~LB_MODE : state, RELAXED);
    }
    return true;
}

static bool is_drained_as_waiter(struct lb_rwlock *lock)
{
    return is_drained(lock);
}

LB_INLINE void release_claim(struct lb_rwlock *lock)
{
    const uint32_t state = lb_load(&lock->state, RELAXED);
    lb_store(&lock->state, state + LB_ONE_WRITE - LB_HELD, RELEASE); /* to claim and to readers */
    lb_rwlock_released(lock);
}

LB_INLINE bool may_pass_door(struct lb_rwlock *lock)
{
    const uint32_t door = lb_load(&lock->door, RELAXED);
    return LB_LIKELY(door == LB_DOOR_OPEN) || lb_rwlock_may_pass(lock, door);
}

static LB_NOINLINE bool wait_to_read(struct lb_rwlock *lock, uint64_t deadline)
{
    if (deadline == 0)
        return lb_load(&lock->door, RELAXED) != LB_DOOR_SHUT && insist_as_reader(lock);
    return lb_rwlock_wait(lock, insist_as_reader, deadline);
}

LB_INLINE bool acquire_read(struct lb_rwlock *lock, uint64_t deadline)
{
    return LB_LIKELY(may_pass_door(lock) && enter_as_reader(lock)) || wait_to_read(lock, deadline);
}

static LB_NOINLINE bool wait_to_write(struct lb_rwlock *lock, bool claimed, uint64_t deadline)
{
    /* Readers in the way are a collision too: if turns are being taken, this is not ours. */
    if (claimed && (deadline == 0 || lb_rwlock_should_stay_away(lock, lb_now()))) {
        release_claim(lock);
        claimed = false;
    }
    if (!claimed && (deadline == 0 || !lb_rwlock_wait(lock, claim_as_waiter, deadline)))
        return false;
    if (is_drained(lock) || lb_rwlock_await(lock, is_drained_as_waiter, deadline))
        return true;
    release_claim(lock);
    return false;
}

LB_INLINE bool acquire_write(struct lb_rwlock *lock, uint64_t deadline)
{
    const bool claimed = may_pass_door(lock) && claim(lock);
    return LB_LIKELY(claimed && is_drained(lock)) || wait_to_write(lock, claimed, deadline);
}

LB_INLINE void release_read(struct lb_rwlock *lock)
{
    struct lb_rwlock **slot = my_slot(lock);
    if (lb_load(slot, RELAXED) == lock)
        leave_slot(lock, slot);
    else
        leave_count(lock);
}

void lb_rwlock_init(struct lb_rwlock *lock)
{
    const struct lb_rwlock unheld = LB_RWLOCK_INITIALIZER;
    *lock = unheld;
}

void lb_rwlock_read_lock(struct lb_rwlock *lock)
{
    (void)acquire_read(lock, LB_FOREVER);
}

void lb_rwlock_read_unlock(struct lb_rwlock *lock)
{
    release_read(lock);
}

void lb_rwlock_write_lock(struct lb_rwlock *lock)
{
    (void)acquire_write(lock, LB_FOREVER);
}

void lb_rwlock_write_unlock(struct lb_rwlock *lock)
{
    release_claim(lock);
}

bool lb_rwlock_try_read_lock(struct lb_rwlock *lock)
{
    return acquire_read(lock, 0);
}

bool lb_rwlock_try_write_lock(struct lb_rwlock *lock)
{
    return acquire_write(lock, 0);
}

bool lb_rwlock_timed_read_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_read(lock, lb_ns_of(deadline));
}

bool lb_rwlock_timed_write_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_write(lock, lb_ns_of(deadline));
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    release_read((struct lb_rwlock *)lock);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    release_claim((struct lb_rwlock *)lock);
}

#define ACQUIRE_READ(lock, deadline) acquire_read((struct lb_rwlock *)(lock), deadline)
#define ACQUIRE_WRITE(lock, deadline) acquire_write((struct lb_rwlock *)(lock), deadline)
LB_DEFINE_ACQUISITIONS(read, ACQUIRE_READ)
LB_DEFINE_ACQUISITIONS(write, ACQUIRE_WRITE)

const struct lb_lock_type lb_adaptive_type = {
    .name = "adaptive",
    .summary = "lockbench's own: picks its reader mode and back-off by measuring",
    .size = sizeof(struct lb_rwlock),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION |
              LB_FREE_AFTER_UNLOCK,
    LB_ALL_OPERATIONS,
};
