/*
 * How `exec` puts another lock under a program's pthread_rwlock_t.
 *
 * The stand-in is the lock that does the work. It lives in a record, whose number is kept in a
 * spare word of the program's rwlock. Programs never tell us that a std::shared_mutex has gone, so
 * records are only lent: now and then a sweep takes back all that are idle, and an rwlock that is
 * still alive gets another at its next use. A record's tag says which rwlock has it now.
 *
 * Each thread has a hold for every rwlock that it holds or is asking for. Holds tell an unlock its
 * side, allow recursive reads, and show other threads who is using a record.
 *
 * The common path has no atomic operation of its own. It writes its hold, and then checks that the
 * tag is the rwlock's plain address. Anything rare first adds a flag to the tag, then fences all
 * threads, and then reads their holds. So either it sees the hold, or that thread sees the flag.
 */
#ifndef LB_PRELOAD_EXEC_STATE_H
#define LB_PRELOAD_EXEC_STATE_H

#include "core/usage.h"
#include "preload/common/board.h"
#include "preload/common/glibc.h"
#include "support/compiler.h"
#include "support/seam.h"

enum { LB_RECORDS = 1 << 18, LB_HOLD_CHAINS = 128 };

/* The spare word: 0 at first, then this or a record's key with no step. Record 0 is never lent. */
#define LB_STAYS_GLIBCS 1U

/* The flags of a tag. */
#define LB_GUARDED ((uintptr_t)1)  /* every call takes the careful path, which minds the gate */
#define LB_RETIRING ((uintptr_t)2) /* a sweep is deciding whether the record is idle */

/* What a thread is doing with a record. The two sides of one step are adjacent. */
enum lb_step {
    LB_VISITS = 1, /* it neither holds nor waits for the stand-in, but keeps the record alive */
    LB_POLLS,      /* it has shut the gate, and tries now and then until its deadline */
    LB_ASKS_READ,
    LB_ASKS_WRITE,
    LB_HOLDS_READ,
    LB_HOLDS_WRITE,
    LB_STEPS = 32 /* the size of a record and of a hold, so that a key is also their offset */
};

struct lb_record {
    _Alignas(LB_STEPS) uintptr_t tag; /* 0 if the record is free */
    void *stand_in;
    struct lb_seat *seats;
    uint32_t serial; /* new for every loan if the stand-in has per-thread state; otherwise 0 */
    uint32_t gate;   /* a latch that keeps newcomers back while a try or timed call is imitated */
};

/* The value of `recursions` once another thread has made the hold's last unlock. */
enum { LB_RELEASED_ELSEWHERE = -1 };

struct lb_hold {
    _Alignas(LB_STEPS)
        uint32_t key;   /* from lb_key, or 0 if the hold is free; only its thread writes it */
    int32_t recursions; /* read locks beyond the first, under the thread's latch */
    uint32_t spilled;   /* in the first hold of a chain: how many of the others are in use */
    uint32_t serial;    /* the loan that `seat` belongs to */
    void *seat;         /* the stand-in's per-thread state, or NULL */
    struct lb_hold *next;
};

/* Never freed, so any thread may read it. A new thread takes over that of one which has gone. */
struct lb_thread {
    struct lb_hold chains[LB_HOLD_CHAINS]; /* by record number */
    struct lb_thread *next;
    pthread_t tenant;
    uint32_t latch;
    uint32_t tenants; /* how many threads have had it */
    pthread_mutex_t tenancy;
};

#pragma GCC visibility push(hidden)
extern struct lb_lock_type lb_stand_in;
extern struct lb_tally *lb_tally;
extern struct lb_record lb_records[LB_RECORDS];
extern struct lb_thread *lb_threads;
extern LB_THREAD_LOCAL struct lb_thread *lb_me; /* NULL until the thread's first call */
/* lb_me's chains; until then some that are never free, which saves the common path a test. */
extern LB_THREAD_LOCAL struct lb_hold *lb_my_chains;
/* Above 0 while the careful path runs a stand-in's code, whose own rwlocks must stay glibc's. */
extern LB_THREAD_LOCAL volatile uint32_t lb_inside;
#pragma GCC visibility pop

/* glibc zeroes this word with the rest, and never looks at it again. */
static inline uint32_t *lb_spare_word(pthread_rwlock_t *lock)
{
    return &lock->__data.__pad3;
}

/* The record that an rwlock claims to have. Only the tag can say whether that is still so. */
static inline uint32_t lb_record_number(pthread_rwlock_t *lock)
{
    return lb_load(lb_spare_word(lock), RELAXED) / LB_STEPS % LB_RECORDS;
}

/* Whether a record is lent to the rwlock, whatever the `ignored` flags say. */
static inline bool lb_is_lent_to(uint32_t number, const pthread_rwlock_t *lock, uintptr_t ignored)
{
    /* Pairs with the store in `lend`, so that we see the stand-in initialised. */
    return (lb_load(&lb_records[number].tag, ACQUIRE) & ~ignored) == (uintptr_t)lock;
}

/* A record's number and a step, as one word. */
static inline uint32_t lb_key(uint32_t number, uint32_t step)
{
    return number * LB_STEPS + step;
}

/* The record of a hold that is in use. */
static inline struct lb_record *lb_record_of(const struct lb_hold *hold)
{
    return &lb_records[lb_load(&hold->key, RELAXED) / LB_STEPS];
}

/* What a hold's thread is doing, or 0 if the hold is free. */
static inline uint32_t lb_step_of(const struct lb_hold *hold)
{
    return lb_load(&hold->key, RELAXED) % LB_STEPS;
}

/* Moves one of the caller's holds to another step. */
static inline void lb_set_step(struct lb_hold *hold, uint32_t step)
{
    lb_store(&hold->key, lb_key(hold->key / LB_STEPS, step),
             RELEASE); /* Pairs with lb_find_hold. */
}

/* Waits for the stand-in. */
static inline void lb_enter(const struct lb_record *record, void *seat, enum lb_side side)
{
    (side == LB_READ ? lb_stand_in.read_lock : lb_stand_in.write_lock)(record->stand_in, seat);
}

/* Releases the stand-in. */
static inline void lb_leave(const struct lb_record *record, void *seat, enum lb_side side)
{
    (side == LB_READ ? lb_stand_in.read_unlock : lb_stand_in.write_unlock)(record->stand_in, seat);
}

#endif
