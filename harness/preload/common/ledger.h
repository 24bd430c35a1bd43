/*
 * The board of `profile`. Its size is fixed, and only the pages in use take memory.
 *
 * A lock joins a group at its first use: that of the call stack which used it. Groups that turn out
 * to be used from the same stack are one family. Each thread counts in an account of its own, so
 * counting needs no atomic operation. No update takes a lock, so a process may die at any point.
 */
#ifndef LB_PRELOAD_COMMON_LEDGER_H
#define LB_PRELOAD_COMMON_LEDGER_H

#include <pthread.h>

#include "core/usage.h"

enum {
    LB_GROUPS = 1024,
    LB_STACKS = 8192,
    LB_MODULES = 512,
    LB_FRAMES = 12,
    LB_ACCOUNTS = 320,
    LB_JOINT_ACCOUNTS = 16, /* the first ones; shared by threads for which no other is free */
    LB_KNOWN_STACKS = 16,
    LB_TIME_STEP_BITS = 3, /* so a time is off by at most 1/16 */
    LB_TIME_BUCKETS = 34 << LB_TIME_STEP_BITS,
    LB_BUILD_ID_BYTES = 32,
    LB_PATH_BYTES = 1000
};

/* Each is also the number of the group for such locks as find no room in the tables. */
enum lb_primitive { LB_RWLOCK = 1, LB_MUTEX, LB_FIRST_GROUP };

/* The times that are sampled. The first two are a side's hold. */
enum lb_span { LB_READ_HOLD = LB_READ, LB_WRITE_HOLD = LB_WRITE, LB_THINKING, LB_SPANS };

struct lb_group {
    uint32_t primitive;
    uint32_t merged_into; /* a group of the same family with a lower number, or 0 */
    uint64_t instances;
    uint64_t threads; /* of the whole family, in the group that is merged into none */
    uint64_t stalled; /* the weight of the timed holds in which the holder waited or yielded */
    uint64_t times[LB_SPANS][LB_TIME_BUCKETS];
};

struct lb_module {
    uint64_t hash; /* 0 if the entry is free */
    uint32_t build_id_size;
    unsigned char build_id[LB_BUILD_ID_BYTES];
    char paths[2][LB_PATH_BYTES]; /* what its name meant when it was first seen, and at start-up */
};

/* A return address: a module's number plus one (0: none), and the address within its file. */
#define LB_FRAME_ADDRESS_BITS 48

struct lb_stack {
    uint64_t hash;   /* 0 if the entry is free */
    uint64_t weight; /* about how many acquisitions came this way */
    uint32_t group;
    uint64_t frames[LB_FRAMES]; /* innermost first, and 0 after the last */
};

/* One account's totals for one group. */
struct lb_counts {
    uint64_t acquisitions[LB_SIDES];
    uint64_t contended, refused;
    uint64_t wait_ns;    /* timed where the lock was found taken; otherwise from samples */
    uint64_t release_ns; /* from samples */
};

struct lb_cell {
    struct lb_counts counts;
    uint32_t due[LB_SIDES]; /* the low bits of the count at which a sample is taken in any case */
};

/* Where a stack's return addresses lay, so that it is known again without being unwound. */
struct lb_known_stack {
    uintptr_t depth;  /* the stack pointer of the thread at the time, or 0 */
    uint32_t unloads; /* how many modules had been unloaded by then */
    uint16_t stack, count;
    const uintptr_t *places[LB_FRAMES];
    uintptr_t addresses[LB_FRAMES];
};

struct lb_account {
    _Alignas(
        LB_CACHE_LINE) uint64_t active_ns; /* from each owner's first lock to its last sample */
    struct lb_known_stack known[LB_KNOWN_STACKS];
    struct lb_cell cells[LB_GROUPS];
};

struct lb_ledger {
    uint64_t clock_ns; /* what reading the clock adds to a time */
    uint64_t next_stack_at;
    uint32_t processes, groups_used, accounts_used, joint_owners;
    pthread_mutex_t ownerships[LB_ACCOUNTS];
    struct lb_module modules[LB_MODULES];
    struct lb_stack stacks[LB_STACKS];
    struct lb_group groups[LB_GROUPS];
    struct lb_account accounts[LB_ACCOUNTS];
};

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
