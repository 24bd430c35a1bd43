#include "preload/profile/careful.h"

#include "preload/profile/groups.h"
#include "preload/profile/stacks.h"
#include "preload/profile/watch.h"
#include "support/compiler.h"

enum {
    SAMPLE_GAP_NS = 100000, /* the aim, for each thread */
    STACK_GAP_NS = 1000000, /* the least, for all threads together */
    LONGEST_STRIDE = 1024,
    EARLY_ACQUISITIONS = 32 /* of each group in each account; their stacks find the families */
};

static int call_glibc(const struct lb_call *call)
{
    const bool reads = call->side == LB_READ;
    if (call->way == LB_BLOCKING)
        return call->mutex
                   ? lb_glibc.mutex_lock(call->mutex)
                   : (reads ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(call->rwlock);
    if (call->way == LB_TRYING)
        return call->mutex
                   ? lb_glibc.mutex_trylock(call->mutex)
                   : (reads ? lb_glibc.rwlock_tryrdlock : lb_glibc.rwlock_trywrlock)(call->rwlock);
    if (!call->mutex)
        return (reads ? lb_glibc.rwlock_clockrdlock
                      : lb_glibc.rwlock_clockwrlock)(call->rwlock, call->clock, call->deadline);
    return call->clock == CLOCK_REALTIME
               ? lb_glibc.mutex_timedlock(call->mutex, call->deadline)
               : lb_glibc.mutex_clocklock(call->mutex, call->clock, call->deadline);
}

static const void *lock_of(const struct lb_call *call)
{
    return call->mutex ? (const void *)call->mutex : (const void *)call->rwlock;
}

static bool must_wait(const struct lb_call *call)
{
    if (call->way == LB_TRYING)
        return false;
    if (!call->mutex)
        return lb_rwlock_is_taken(call->rwlock, call->side);
    return lb_mutex_is_taken(call->mutex) && !lb_mutex_is_recursing(call->mutex, lb_self.id);
}

/* Returns the acquisitions that this one stands for, or 0 unless it is drawn as a sample. */
static uint32_t draw(void)
{
    struct lb_self *self = &lb_self;
    if (self->postponed > 0) {
        self->postponed--;
        return 0;
    }
    const uint32_t weight = self->drawn;
    const uint64_t now = lb_now();
    const uint64_t gap = now - self->sampled_at;
    lb_book(&self->account->active_ns, gap);
    self->sampled_at = now;
    if (gap < SAMPLE_GAP_NS / 2)
        self->stride = LB_MIN(2 * self->stride, LONGEST_STRIDE);
    else if (gap > 2 * (uint64_t)SAMPLE_GAP_NS)
        self->stride = LB_MAX(self->stride / 2, 1);
    /* A random gap keeps the samples out of step with the program's own loops. */
    self->random *= UINT64_C(0xf1357aea2e62a9c5);
    self->postponed = (uint32_t)(self->random >> 40) % (2 * self->stride - 1);
    self->drawn = self->postponed + 1;
    return weight;
}

static struct lb_stack *stack_of(const struct lb_call *call)
{
    const int saved = errno;
    lb_self.is_unwinding = true;
    struct lb_stack *stack =
        lb_current_stack(lb_ledger, lb_self.is_joint ? NULL : lb_self.account->known, call->caller);
    lb_self.is_unwinding = false;
    errno = saved;
    return stack;
}

static bool is_stack_due(void)
{
    uint64_t due = lb_load(&lb_ledger->next_stack_at, RELAXED);
    return lb_self.sampled_at >= due &&
           lb_cas(&lb_ledger->next_stack_at, &due, lb_self.sampled_at + STACK_GAP_NS, RELAXED);
}

static enum lb_primitive primitive_of(const struct lb_call *call)
{
    return call->mutex ? LB_MUTEX : LB_RWLOCK;
}

static lb_group_word *word_of(const struct lb_call *call)
{
    lb_group_word *word = call->mutex ? lb_mutex_word(call->mutex) : lb_rwlock_word(call->rwlock);
    return word ? word : lb_word_by_address(lock_of(call));
}

/*
 * A rare lock among busy ones would seldom be drawn, so each is also sampled as its count
 * doubles.
 */
static bool is_due_anyway(struct lb_cell *cell, enum lb_side side)
{
    const uint64_t count = lb_load(&cell->counts.acquisitions[side], RELAXED);
    if (lb_self.is_joint)
        return count < EARLY_ACQUISITIONS;
    if ((uint32_t)count != cell->due[side])
        return false;
    cell->due[side] =
        (uint32_t)(count + (count < EARLY_ACQUISITIONS ? 1 : LB_MIN(count, INT32_MAX)));
    return true;
}

/* What happened in one call. The times are 0 where the clock was not read. */
struct passage {
    int result;
    bool waited;
    uint32_t weight;
    uint32_t group; /* 0 if the lock is new */
    uint64_t arrived_at, asked_at, answered_at;
};

static void book(const struct lb_call *call, struct lb_counts *counts,
                 const struct passage *passage, bool acquired)
{
    const uint64_t ns = lb_between(passage->asked_at, passage->answered_at);
    if (passage->waited || passage->weight)
        lb_book(&counts->wait_ns, passage->waited ? ns : lb_extrapolate(ns, passage->weight));
    lb_book(acquired ? &counts->acquisitions[call->side] : &counts->refused, 1);
    if (acquired && passage->waited)
        lb_book(&counts->contended, 1);
}

/*
 * Nothing touches the lock before the clock starts, and nothing comes between that and the call.
 * So a sample includes the fetching of the lock's cache line, once. For a lock that nobody writes,
 * that is the whole cost.
 */
static struct passage pass(const struct lb_call *call, uint32_t weight)
{
    struct passage passage = {.weight = weight,
                              .arrived_at = weight || lb_is_thinking() ? lb_now() : 0};
    lb_fetch_for_writing(lock_of(call));
    passage.waited = must_wait(call);
    /* Now, while we have the line: once we hold the lock, its waiters will take it away. */
    passage.group = lb_group_in(lb_ledger, word_of(call), primitive_of(call));
    passage.asked_at = passage.waited && !passage.arrived_at ? lb_now() : passage.arrived_at;
    passage.result = call_glibc(call);
    passage.answered_at = passage.waited || weight ? lb_now() : 0;
    return passage;
}

static int acquire(const struct lb_call *call)
{
    const uint32_t weight = draw();
    /* Unwinding is slow, so it comes before the hold where it can. */
    struct lb_stack *drawn_stack = weight && is_stack_due() ? stack_of(call) : NULL;
    const struct passage passage = pass(call, weight);
    const bool acquired = passage.result == 0 || passage.result == EOWNERDEAD;

    const uint32_t group =
        passage.group ? passage.group
                      : lb_join_group(lb_ledger, word_of(call), primitive_of(call), stack_of(call));
    struct lb_cell *cell = &lb_self.cells[group];
    const bool is_due = is_due_anyway(cell, call->side);
    if (drawn_stack)
        lb_note_use(lb_ledger, group, drawn_stack, weight);
    else if (is_due && cell->counts.acquisitions[call->side] < EARLY_ACQUISITIONS)
        lb_note_use(lb_ledger, group, stack_of(call), 1);
    lb_note_user(group);
    book(call, &cell->counts, &passage, acquired);
    if (passage.waited && lb_self.holds_watched)
        lb_watch_stall();
    if (lb_self.attention)
        lb_watch_arrival(group, passage.arrived_at);
    const bool is_recursive =
        acquired && lb_self.holds_watched && lb_watch_recursion(lock_of(call));
    if (acquired && !is_recursive && (weight || is_due))
        lb_watch_hold((struct lb_watch){.lock = lock_of(call),
                                        .group = group,
                                        .weight = weight,
                                        .span = (enum lb_span)call->side});
    return passage.result;
}

int lb_acquire_carefully(const struct lb_call *call)
{
    struct lb_self *self = &lb_self;
    if (!self->account && !lb_find_glibc())
        return 0;
    if (self->is_unwinding || (!self->account && !lb_open_account()))
        return call_glibc(call);
    self->postponed += self->countdown;
    self->countdown = 0;
    const int result = acquire(call);
    if (!self->attention && !self->is_joint) {
        self->countdown = self->postponed;
        self->postponed = 0;
    }
    return result;
}
