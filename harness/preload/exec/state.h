/*
 * How `exec` puts a lock that does not fit into a pthread_rwlock_t under one. That is every lock
 * but `adaptive`, for which see embedded.h. Mutexes share the records and the holds, in the way
 * that mutex_records.h describes.
 *
 * The stand-in is the lock that does the work. It lives in a record, whose number is kept in a
 * spare word of the program's rwlock. Programs never tell us that a std::shared_mutex has gone, so
 * records are only lent: now and then a sweep takes back all that are idle, and an rwlock that is
 * still alive gets another at its next use.
 *
 * Each thread has a hold for every rwlock that it holds or is asking for. Like a hazard pointer, a
 * hold keeps its record from the sweep. It also tells an unlock its side, and allows recursion.
 *
 * The fast path has no atomic operation of its own. It writes its hold, and then checks that the
 * record's tag is the rwlock's plain address. Anything rare first adds a flag to the tag, then
 * fences all threads, and then reads their holds. So either it sees the hold, or that thread sees
 * the flag.
 *
 * A stand-in cannot let a thread unlock for another, nor a reader pass a waiting writer. An rwlock
 * that needs either is given back to glibc for good, with its read holds; see fallback.c.
 *
 *   Of a record   Set by, always under the records' mutex
 *   tag           the loan: the rwlock's address, with SLOW. The sweep: 0
 *   SLOW          the loan, until the record is mature; the first imitated call, or a fallback
 *   SWEEPING      the sweep, while it decides
 *   phase         the same: YOUNG, then MATURE, CLOSED, FALLING_BACK and GLIBCS
 *
 *   Of a hold     Set by
 *   key           its thread
 *   recursions    its thread, or a fallback, under the thread's mutex
 *   age           the watchdog adds 1, and its thread sets 0 when it asks
 */
#ifndef LB_PRELOAD_EXEC_STATE_H
#define LB_PRELOAD_EXEC_STATE_H

#include "preload/common/board.h"
#include "preload/common/marks.h"
#include "preload/exec/request.h"
#include "support/thread_id.h"

enum { LB_RECORDS = 1 << 18 };
#ifndef LB_HOLD_CHAINS /* The model checker has fewer. */
#define LB_HOLD_CHAINS 128
#endif

/* The spare word is 0 at first, and then this or a record's key. Record 0 is never lent. */
#define LB_STAYS_GLIBCS 1U

/* The flags of a tag. */
#define LB_SLOW ((uintptr_t)1)
#define LB_SWEEPING ((uintptr_t)2)

enum lb_phase {
    LB_YOUNG,  /* its uses are counted, to tell a copy of the rwlock from a move */
    LB_MATURE, /* the fast path is open */
    LB_CLOSED, /* the fast path is closed for good, and all holds from it are visible */
    LB_FALLING_BACK,
    LB_GLIBCS
};

/* What a thread is doing with a record. The two sides of one status are adjacent. */
enum lb_hold_status {
    LB_VISITS = 1,     /* it neither holds nor waits for the stand-in, but keeps the record alive */
    LB_POLLS,          /* it has locked the turnstile, and tries now and then until its deadline */
    LB_QUEUES_TO_READ, /* it waits at the turnstile */
    LB_ASKS_READ,
    LB_ASKS_WRITE,
    LB_HOLDS_READ,
    LB_HOLDS_WRITE,
    LB_STATUSES = 32 /* the size of a record and of a hold, so that a key is also their offset */
};

struct lb_record {
    _Alignas(LB_STATUSES) uintptr_t tag;
    void *stand_in;
    const struct lb_lock_type *type; /* one of lb_stand_ins */
    uint32_t serial; /* new for every loan if the stand-in has per-thread state; otherwise 0 */
    uint32_t phase;
};

/* The rest of a record, which the fast path never reads. */
struct lb_loan {
    struct lb_context *contexts;
    uint32_t
        turnstile;  /* a mutex that keeps newcomers back while a try or timed call is imitated */
    uint32_t stamp; /* new for every loan, plus its first uses. The rwlock has it too */
};

/* The value of `recursions` once a fallback has made the hold one of glibc's. */
enum { LB_MOVED_TO_GLIBC = -1 };

struct lb_hold {
    _Alignas(LB_STATUSES) uint32_t key; /* from lb_key, or 0 if the hold is free */
    int32_t recursions;                 /* read locks beyond the first */
    uint16_t spilled; /* in the first hold of a chain: how many others are in use */
    uint16_t age;
    uint32_t serial; /* the loan that `context` belongs to */
    void *context;   /* the stand-in's per-thread state, or NULL */
    struct lb_hold *next;
};

/* Never freed, so any thread may read it. A new thread takes over that of one which has gone. */
struct lb_thread {
    struct lb_hold chains[LB_HOLD_CHAINS]; /* by record number */
    struct lb_thread *next;
    uint32_t mutex;
    uint32_t owners; /* how many threads have had it */
    pthread_t handle;
    bool is_owed_cancel, uses_rwlocks;
    pthread_mutex_t ownership;
};

/* What each thread keeps to itself. */
struct lb_own {
    /* Its thread's, or some that are never free, to close that target's fast path. */
    struct lb_hold *chains[LB_TARGETS];
    int *errno_place;
    struct lb_thread *thread;    /* NULL until the first call */
    volatile uint32_t inside;    /* above 0 while the slow path runs a stand-in's code */
    volatile uint32_t mutexes;   /* how many of our own it holds or wants */
    volatile uint32_t callbacks; /* above 0 while it runs a stand-in's code under one of them */
    bool releases_for_another;   /* true while it releases a stand-in that another thread took */
    pid_t forking_from; /* the parent's process number while it is inside fork; otherwise 0 */
};

#pragma GCC visibility push(hidden)
extern struct lb_lock_type lb_stand_ins[LB_TARGETS]; /* no name where glibc's lock stays */
extern struct lb_tally *lb_tally;
extern struct lb_record lb_records[LB_RECORDS];
extern struct lb_loan lb_loans[LB_RECORDS];
extern struct lb_thread *lb_threads;
extern LB_PER_THREAD(struct lb_own, lb_my);
#pragma GCC visibility pop

#define LB_EACH_THREAD(thread)                                                                     \
    for (struct lb_thread * (thread) = lb_load(&lb_threads, ACQUIRE); (thread);                    \
         (thread) = (thread)->next)

/* Every hold of a thread, free or not. */
#define LB_EACH_HOLD(hold, thread)                                                                 \
    for (size_t chain = 0; chain < LB_HOLD_CHAINS; chain++)                                        \
        for (struct lb_hold * (hold) = &(thread)->chains[chain]; (hold);                           \
             (hold) = lb_load(&(hold)->next, ACQUIRE))

/* glibc zeroes this word with the rest, and never looks at it again. */
static inline uint32_t *lb_spare_word(pthread_rwlock_t *lock)
{
    return &lock->__data.__pad3;
}

/* Whether the rwlock has been left to glibc. The adaptive lock may use the spare word otherwise. */
static inline bool lb_stays_glibcs(pthread_rwlock_t *lock)
{
    /* Pairs with the end of a fallback. */
    return lb_load(lb_spare_word(lock), ACQUIRE) == LB_STAYS_GLIBCS &&
           lb_load(&lock->__data.__readers, RELAXED) != LB_HOLDS_ADAPTIVE;
}

/* glibc would take a write unlock by another thread for a read unlock. */
static inline int lb_unlock_in_glibc(pthread_rwlock_t *lock)
{
    if (LB_UNLIKELY(LB_MINE(lb_my).releases_for_another) && lock->__data.__cur_writer)
        lock->__data.__cur_writer = lb_thread_id();
    return lb_glibc.rwlock_unlock(lock);
}

/* The record that an rwlock claims to have. Only the tag can say whether that is still so. */
static inline uint32_t lb_record_number(pthread_rwlock_t *lock)
{
    return lb_load(lb_spare_word(lock), ACQUIRE) / LB_STATUSES % LB_RECORDS;
}

/* Whether a record is lent to the lock, whatever the `ignored` flags say. */
static inline bool lb_is_lent_to(uint32_t number, const void *lock, uintptr_t ignored)
{
    /* Pairs with the store in `lend`, so that we see the stand-in initialised. */
    return (lb_load(&lb_records[number].tag, ACQUIRE) & ~ignored) == (uintptr_t)lock;
}

/* A record's number and a status, as one word. */
static inline uint32_t lb_key(uint32_t number, uint32_t status)
{
    return number * LB_STATUSES + status;
}

/* The record of a hold that is in use. */
static inline struct lb_record *lb_record_of(const struct lb_hold *hold)
{
    return &lb_records[lb_load(&hold->key, RELAXED) / LB_STATUSES];
}

/* Which of the program's primitives a record is lent to. */
static inline enum lb_target lb_target_of(const struct lb_record *record)
{
    return record->type == &lb_stand_ins[LB_MUTEXES] ? LB_MUTEXES : LB_RWLOCKS;
}

/* The rest of a record. */
static inline struct lb_loan *lb_loan_of(const struct lb_record *record)
{
    return &lb_loans[record - lb_records];
}

/* What a hold's thread is doing, or 0 if the hold is free. */
static inline uint32_t lb_status_of(const struct lb_hold *hold)
{
    return lb_load(&hold->key, ACQUIRE) % LB_STATUSES; /* Pairs with lb_set_status. */
}

/* The side on which a hold has the stand-in. */
static inline enum lb_side lb_side_of(const struct lb_hold *hold)
{
    return lb_status_of(hold) == LB_HOLDS_READ ? LB_READ : LB_WRITE;
}

/* Moves one of the caller's holds to another status. */
static inline void lb_set_status(struct lb_hold *hold, uint32_t status)
{
    lb_store(&hold->key, lb_key(lb_load(&hold->key, RELAXED) / LB_STATUSES, status), RELEASE);
}

/* Whether a hold only waits to be freed. */
static inline bool lb_is_moved_to_glibc(const struct lb_hold *hold)
{
    return lb_load(&hold->recursions, RELAXED) == LB_MOVED_TO_GLIBC;
}

/* Sets a flag of the tally. It looks first, so that the threads do not fight over the line. */
static inline void lb_set_flag(uint64_t *flag)
{
    if (!lb_load(flag, RELAXED))
        lb_store(flag, UINT64_C(1), RELAXED);
}

/* Stops the program, for a call that has interrupted another where that cannot be served. */
__attribute__((noreturn)) static inline void lb_refuse_signal_handler(void)
{
    lb_give_up("a signal handler uses an rwlock in the middle of another rwlock call. '%s' cannot "
               "serve that; 'adaptive' can",
               lb_stand_ins[LB_RWLOCKS].name);
}

/* Stops the program. It would seldom look at an error, and would go on without the lock. */
__attribute__((noreturn)) static inline void lb_refuse_attachment(const struct lb_lock_type *type,
                                                                  int error)
{
    lb_give_up("a thread cannot attach to the lock '%s': %s", type->name, strerror(error));
}

/* Waits for the stand-in. */
static inline void lb_enter(const struct lb_record *record, void *context, enum lb_side side)
{
    (side == LB_READ ? record->type->read_lock : record->type->write_lock)(record->stand_in,
                                                                           context);
}

/* Releases the stand-in. */
static inline void lb_leave(const struct lb_record *record, void *context, enum lb_side side)
{
    (side == LB_READ ? record->type->read_unlock : record->type->write_unlock)(record->stand_in,
                                                                               context);
}

#endif
