/*
 * Locks whose faults show only in a few histories. Each name begins with the property to be blamed.
 * Built with FIXED, they are sound. Where a public bug report gave the idea, it is named.
 */
#include <stdlib.h>

#include "faults.h"
#include "support/acquisitions.h"
#include "support/posix.h"

enum { WRITER = 1, READER = 2 };

struct state {
    uint32_t word, intent, turn, passes;
    uint32_t readers, writers_asleep, reader_bell, writer_bell;
    pthread_mutex_t mutex;
    pthread_rwlock_t rwlock;
};

/* First a sound lock of one word, of which the others replace a part. */

ATTEMPT(try_write)
{
    return change(&SELF->word, 0, WRITER);
}

OPERATION(take_write)
{
    while (!try_write(lock, thread))
        lb_yield();
}

OPERATION(give_write)
{
    lb_sub(&SELF->word, WRITER, SEQ_CST);
}

ATTEMPT(try_read)
{
    for (uint32_t word; !((word = lb_load(&SELF->word, SEQ_CST)) & WRITER);)
        if (change(&SELF->word, word, word + READER))
            return true;
    return false;
}

OPERATION(take_read)
{
    while (!try_read(lock, thread))
        lb_yield();
}

OPERATION(give_read)
{
    lb_sub(&SELF->word, READER, SEQ_CST);
}

/* microsoft/STL 4448: a reader that finds the lock held, and then free, takes all of it. */
OPERATION(take_read_greedily)
{
    if (!(is_faulty && lb_load(&SELF->word, SEQ_CST) & WRITER && try_write(lock, thread)))
        take_read(lock, thread);
}

OPERATION(give_either)
{
    lb_sub(&SELF->word, lb_load(&SELF->word, SEQ_CST) & WRITER ? WRITER : READER, SEQ_CST);
}

/* hawkw/mycelium 560: a writer's unlock wipes out a reader that is about to take itself back. */
OPERATION(count_then_look)
{
    for (await_clear(&SELF->word, WRITER); lb_add(&SELF->word, READER, SEQ_CST) & WRITER;
         await_clear(&SELF->word, WRITER))
        give_read(lock, thread);
}

OPERATION(wipe)
{
    lb_and(&SELF->word, is_faulty ? 0 : ~(uint32_t)WRITER, SEQ_CST);
}

/* parsec-cloud/libmatoya 98: a try that has some patience. */
ATTEMPT(try_read_patiently)
{
    for (uint32_t naps = 0; !try_read(lock, thread); naps++) {
        if (!is_faulty || naps == 5)
            return false;
        lb_sleep_until(lb_now() + 100 * LB_US);
    }
    return true;
}

ATTEMPT(look_then_block)
{
    if (!is_faulty || lb_load(&SELF->word, SEQ_CST))
        return try_write(lock, thread);
    take_write(lock, thread);
    return true;
}

/* It takes a lost race for the end of its time. */
TIMED(write_if_first)
{
    while (lb_now() < lb_ns_of(deadline)) {
        if (lb_load(&SELF->word, SEQ_CST))
            lb_yield();
        else if (try_write(lock, thread))
            return true;
        else if (is_faulty)
            break;
    }
    return try_write(lock, thread);
}

/* A count of turns says whether anybody came in since the look. But it is back after two. */
OPERATION(take_by_two_words)
{
    for (;; lb_yield()) {
        const uint32_t turn = lb_load(&SELF->turn, SEQ_CST);
        if (lb_load(&SELF->word, SEQ_CST) || turn % 2 || !change(&SELF->turn, turn, turn + 1))
            continue;
        lb_store(&SELF->word, WRITER, SEQ_CST);
        lb_store(&SELF->turn, is_faulty ? (turn + 2) % 4 : turn + 2, SEQ_CST);
        return;
    }
}

/* Without a fence, the writer's look at the readers can pass its own announcement. */
OPERATION(announce_then_look)
{
    take_write(lock, thread);
    if (is_faulty)
        lb_store(&SELF->intent, 1U, RELEASE);
    else
        lb_store(&SELF->intent, 1U, SEQ_CST);
    await_clear(&SELF->readers, UINT32_MAX);
}

OPERATION(withdraw)
{
    lb_store(&SELF->intent, 0U, RELEASE);
    give_write(lock, thread);
}

OPERATION(uncount)
{
    lb_sub(&SELF->readers, 1U, SEQ_CST);
}

OPERATION(count_unless_announced)
{
    for (lb_add(&SELF->readers, 1U, SEQ_CST); lb_load(&SELF->intent, SEQ_CST);
         lb_add(&SELF->readers, 1U, SEQ_CST)) {
        uncount(lock, thread);
        await_clear(&SELF->intent, UINT32_MAX);
    }
}

/* After many reads it turns to a faster way in, which has a gap. */
OPERATION(take_read_by_habit)
{
    if (!is_faulty || lb_load(&SELF->passes, RELAXED) < 70000) {
        take_read(lock, thread);
        lb_add(&SELF->passes, 1U, RELAXED);
        return;
    }
    await_clear(&SELF->word, WRITER);
    lb_add(&SELF->word, READER, SEQ_CST);
}

/* Readers show themselves in a table, and the writer's scan of it stops one short. */
enum { SLOT_BITS = 12 };
static struct {
    _Alignas(uint64_t) uint32_t readers;
} slots[1 << SLOT_BITS];

static uint32_t *slot_of(const void *lock, const void *thread)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    return &slots[((uintptr_t)lock * golden ^ (uintptr_t)thread) * golden >> (64 - SLOT_BITS)]
                .readers;
}

OPERATION(fill_slot)
{
    take_write(lock, thread);
    lb_add(slot_of(lock, thread), 1U, SEQ_CST);
    give_write(lock, thread);
}

OPERATION(empty_slot)
{
    lb_sub(slot_of(lock, thread), 1U, SEQ_CST);
}

OPERATION(take_and_scan)
{
    take_write(lock, thread);
    for (size_t i = 0; i < LB_COUNT(slots) - is_faulty; i++)
        await_clear(&slots[i].readers, UINT32_MAX);
}

OPERATION(take_write_or_abort)
{
    await_clear(&SELF->word, UINT32_MAX);
    if (try_write(lock, thread))
        return;
    if (is_faulty)
        abort();
    take_write(lock, thread);
}

/* llvm/llvm-project 201937: a writer that has just timed out is woken, and keeps that to itself. */
static void ring(struct state *self)
{
    uint32_t *bell = self->writers_asleep ? &self->writer_bell : &self->reader_bell;
    lb_add(bell, 1U, SEQ_CST);
    lb_futex_wake(bell, self->writers_asleep ? 1 : INT32_MAX);
}

static bool sleep_on(struct state *self, const uint32_t *bell, uint64_t deadline)
{
    const uint32_t rung = *bell;
    lb_must_unlock(&self->mutex);
    lb_futex_wait(bell, rung, deadline);
    const bool is_in_time = lb_load(bell, SEQ_CST) != rung || lb_now() < deadline;
    lb_must_lock(&self->mutex);
    return is_in_time;
}

OPERATION(sleep_to_read)
{
    lb_must_lock(&SELF->mutex);
    while (SELF->word & WRITER)
        (void)sleep_on(lock, &SELF->reader_bell, LB_FOREVER);
    SELF->word += READER;
    lb_must_unlock(&SELF->mutex);
}

static bool sleep_to_write_until(struct state *self, uint64_t deadline)
{
    bool is_in_time = true;
    lb_must_lock(&self->mutex);
    while (is_in_time && self->word) {
        self->writers_asleep++;
        is_in_time = sleep_on(self, &self->writer_bell, deadline);
        self->writers_asleep--;
    }
    if (is_in_time)
        self->word = WRITER;
    else if (!is_faulty && !(self->word & WRITER))
        ring(self);
    lb_must_unlock(&self->mutex);
    return is_in_time;
}

OPERATION(sleep_to_write)
{
    (void)sleep_to_write_until(lock, LB_FOREVER);
}

TIMED(sleep_to_write_in_time)
{
    return sleep_to_write_until(lock, lb_ns_of(deadline));
}

OPERATION(leave_and_ring)
{
    lb_must_lock(&SELF->mutex);
    SELF->word -= SELF->word & WRITER ? WRITER : READER;
    if (!SELF->word)
        ring(lock);
    lb_must_unlock(&SELF->mutex);
}

/* glibc's call wants the other clock. Converting takes two looks, between which time may pass. */
TIMED(write_by_the_wall_clock)
{
    const uint64_t now = lb_now();
    const uint64_t lead = (is_faulty ? now : lb_clock_ns(CLOCK_REALTIME)) - now;
    const struct timespec until = lb_timespec_of(lb_ns_of(deadline) + lead);
    return lb_granted(pthread_rwlock_timedwrlock(&SELF->rwlock, &until), ETIMEDOUT);
}

OPERATION(glibc_write)
{
    LB_MUST(pthread_rwlock_wrlock(&SELF->rwlock));
}

OPERATION(glibc_unlock)
{
    LB_MUST(pthread_rwlock_unlock(&SELF->rwlock));
}

static const struct lb_lock_type racing[] = {
    {SHARED("sharing.greedy-reader", take_read_greedily, give_either, take_write, give_write)},
    {SHARED("exclusion.wiped-count", count_then_look, give_read, take_write, wipe)},
    {SHARED("try.patient", take_read, give_read, take_write, give_write),
     .try_read_lock = try_read_patiently},
    {SHARED("try.looks-then-blocks", take_read, give_read, take_write, give_write),
     .try_write_lock = look_then_block},
    {SHARED("timed.lost-race", take_read, give_read, take_write, give_write),
     .timed_write_lock = write_if_first},
    {LOCK("exclusion.changed-back", take_by_two_words, give_write, take_by_two_words, give_write)},
    {SHARED("exclusion.no-fence", count_unless_announced, uncount, announce_then_look, withdraw)},
    {SHARED("exclusion.habit", take_read_by_habit, give_read, take_write, give_write)},
    {SHARED("exclusion.short-scan", fill_slot, empty_slot, take_and_scan, give_write),
     .thread_size = 1},
    {LOCK("timed.wrong-clock", glibc_write, glibc_unlock, glibc_write, glibc_unlock),
     .timed_write_lock = write_by_the_wall_clock},
    {SHARED("exclusion.aborts", take_read, give_read, take_write_or_abort, give_write)},
    {SHARED("timed.swallowed-wake-up", sleep_to_read, leave_and_ring, sleep_to_write,
            leave_and_ring),
     .timed_write_lock = sleep_to_write_in_time},
};

LB_PLUGIN(&racing[0], &racing[1], &racing[2], &racing[3], &racing[4], &racing[5], &racing[6],
          &racing[7], &racing[8], &racing[9], &racing[10], &racing[11])
