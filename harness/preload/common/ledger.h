/*
 * The board of `profile`. Its size is fixed, and only the pages in use take memory.
 *
 * A lock joins a group at its first use: that of the call stack which used it. Groups that turn out
 * to be used from the same stack are one family. Each thread counts in an account of its own, so
 * counting needs no atomic operation. No update takes a lock, so a process may die at any point.
 *
 * Time is sampled at the kernel's ticks, which move its coarse clock. Each thread looks at that
 * clock as it enters and leaves a lock call. If the clock has moved, the thread has been doing one
 * thing all the while, and logs that as spans: one for each lock that it held, and one for the call
 * that it was in. What it has done since its last look stands in its activity. So lockbench knows,
 * for every tick, who waited for which lock and who held it.
 */
#ifndef LB_PRELOAD_COMMON_LEDGER_H
#define LB_PRELOAD_COMMON_LEDGER_H

#include <pthread.h>

#include "core/usage.h"

enum {
    LB_GROUPS = 1024,
    LB_STACKS = 16384,
    LB_MODULES = 512,
    LB_FRAMES = 32,
    LB_LISTED_THREADS = 4096,
    LB_HOLDS = 8, /* of one thread at a time; with more, the oldest is forgotten */
    LB_LOGGED_SPANS = 32768,
    LB_ACCOUNTS = 320,
    LB_JOINT_ACCOUNTS = 16, /* the first ones; shared by threads for which no other is free */
    LB_KNOWN_STACKS = 24,
    LB_TIME_SUB_BUCKET_BITS = 3, /* so a time is off by at most 1/16 */
    LB_TIME_BUCKETS = 34 << LB_TIME_SUB_BUCKET_BITS,
    LB_BUILD_ID_BYTES = 32,
    LB_PATH_BYTES = 1000
};

/* Each is also the number of the group for such locks as find no room in the tables. */
enum lb_primitive { LB_RWLOCK = 1, LB_MUTEX, LB_SPINLOCK, LB_FIRST_GROUP };

/* What is timed in sampled acquisitions. The first two are a side's hold. */
enum lb_timing { LB_READ_HOLD = LB_READ, LB_WRITE_HOLD = LB_WRITE, LB_THINKING, LB_TIMINGS };

struct lb_group {
    uint32_t primitive;
    uint32_t merged_into; /* a group of the same family with a lower number, or 0 */
    uint64_t instances;
    uint64_t threads; /* of the whole family, in the group that is merged into none */
    uint64_t stalled; /* the weight of the timed holds in which the holder waited or yielded */
    uint64_t empty;   /* of those with no code between the lock and the unlock */
    int32_t process;  /* the first that used it */
    uint8_t has_more_processes;
    uint8_t is_shared; /* between processes */
    char program[32];
    uint64_t times[LB_TIMINGS][LB_TIME_BUCKETS];
};

struct lb_module {
    uint64_t hash;                       /* 0 if the entry is free */
    uint64_t bias, code_start, code_end; /* where it lay in the process that entered it */
    uint32_t build_id_size;
    unsigned char build_id[LB_BUILD_ID_BYTES];
    char paths[2][LB_PATH_BYTES]; /* what its name meant when it was first seen, and at start-up */
};

/* A return address: a module's number plus one (0: none), and the address within its file. */
#define LB_FRAME_ADDRESS_BITS 48

struct lb_stack {
    uint64_t hash;                      /* 0 if the entry is free */
    uint64_t weight;                    /* about how many acquisitions came this way */
    uint64_t timed_holds, hold_buckets; /* the sum of their time buckets gives a geometric mean */
    uint32_t timed_group;               /* of those holds */
    uint32_t group;
    uint64_t frames[LB_FRAMES]; /* innermost first, and 0 after the last */
};

/* One account's totals for one group. */
struct lb_counts {
    uint64_t acquisitions[LB_SIDES];
    uint64_t contended, refused, retakes;
    uint64_t wait_ns; /* in all calls that acquire, and between the tries of a loop */
    uint64_t release_ns;
};

struct lb_cell {
    struct lb_counts counts;
    uint32_t due[LB_SIDES]; /* the low bits of the count at which a sample is taken in any case */
};

/* Where a call came from. */
struct lb_origin {
    uintptr_t caller, stack_pointer;
};

/* Where a stack's return addresses lay, so that it is known again without being unwound. */
struct lb_known_stack {
    uintptr_t depth; /* the stack pointer of the thread at the time, or 0 */
    struct lb_origin origin;
    uint32_t unloads; /* how many modules had been unloaded by then */
    uint16_t stack;
    uint8_t count, most;
    const uintptr_t *places[LB_FRAMES];
    uintptr_t addresses[LB_FRAMES];
};

struct lb_account {
    _Alignas(LB_CACHE_LINE) struct lb_known_stack known[LB_KNOWN_STACKS];
    struct lb_cell cells[LB_GROUPS];
};

/* What a thread does with a lock. */
enum lb_phase {
    LB_HOLDING,
    LB_ACQUIRING, /* it found the lock free */
    LB_WAITING,
    LB_RELEASING,
    LB_ON_CONDITION,
    LB_RETAKING /* it was woken from a condition, and may have to wait for the mutex */
};

/* A thread's call or hold. */
struct lb_use {
    uintptr_t lock; /* 0 once another thread has released it */
    struct lb_origin origin;
    uint16_t group;
    uint16_t stack; /* its number plus one, or 0 if it has not been unwound */
    uint32_t side;
};

struct lb_activity {
    uint64_t since; /* the coarse clock at the thread's last look */
    uint32_t held;  /* so many uses are holds, the oldest first */
    uint32_t phase; /* of the next use; LB_HOLDING if the thread is in no call */
    struct lb_use uses[LB_HOLDS + 1];
};

/* The first threads have the accounts of the same number, after the joint ones. */
struct lb_thread {
    _Alignas(LB_CACHE_LINE) struct lb_activity activity;
    int32_t process, id;
    pthread_mutex_t ownership;
};

/* A use that lasted over the ticks after `from`, up to `to`. */
struct lb_span {
    union {
        uint64_t turn;     /* in the log: its place there plus one, once it is complete */
        uint64_t instants; /* in lockbench: those of a slice at which it counts */
    };
    uint64_t from, to;
    struct lb_use use;
    int32_t process;
    uint16_t thread; /* LB_LISTED_THREADS if it has no entry */
    uint8_t place;   /* among the thread's uses */
    uint8_t phase, thread_phase;
};

struct lb_ledger {
    uint64_t clock_ns;   /* what reading the clock adds to a time */
    int64_t tick_offset; /* from the vDSO to the coarse clock's words, or 0 if that is unknown */
    uint32_t processes, groups_used, threads_used;
    _Alignas(LB_CACHE_LINE) uint64_t next_site_at, next_unwinding_at, spans_logged;
    uint64_t reached_at[LB_LISTED_THREADS]; /* by process number: when it began to use the ledger */
    struct lb_thread threads[LB_LISTED_THREADS];
    struct lb_span log[LB_LOGGED_SPANS];
    struct lb_module modules[LB_MODULES];
    struct lb_stack stacks[LB_STACKS];
    struct lb_group groups[LB_GROUPS];
    struct lb_account accounts[LB_ACCOUNTS];
};

/* How many of an activity's uses are going on. */
static inline uint32_t lb_uses_in(const struct lb_activity *activity)
{
    return (activity->held < LB_HOLDS ? activity->held : LB_HOLDS) +
           (activity->phase != LB_HOLDING);
}

/* One of them as a span, without its thread. */
static inline struct lb_span lb_span_of(const struct lb_activity *activity, uint32_t place,
                                        uint64_t to)
{
    return (struct lb_span){.from = activity->since,
                            .to = to,
                            .use = activity->uses[place],
                            .place = (uint8_t)place,
                            .phase =
                                (uint8_t)(place < activity->held ? LB_HOLDING : activity->phase),
                            .thread_phase = (uint8_t)activity->phase};
}

/* How many of the first accounts may have been used. */
static inline uint32_t lb_accounts_used(const struct lb_ledger *ledger)
{
    const uint32_t threads = ledger->threads_used;
    return threads < LB_ACCOUNTS - LB_JOINT_ACCOUNTS ? threads + LB_JOINT_ACCOUNTS : LB_ACCOUNTS;
}

/* The group that stands for a group's family. */
static inline uint32_t lb_family_of(const struct lb_ledger *ledger, uint32_t group)
{
    for (uint32_t next;
         (next = __atomic_load_n(&ledger->groups[group].merged_into, __ATOMIC_RELAXED)) &&
         next < group;)
        group = next;
    return group;
}

#endif
