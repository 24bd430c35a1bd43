/* What the search is asked to do, and what it reports: histories, and the fault in the last one. */
#ifndef LB_HISTORY_HISTORY_H
#define LB_HISTORY_HISTORY_H

#include "core/usage.h"

/* A history has at most four threads. The fifth is for the probes that follow it. */
enum { LB_HISTORY_THREADS = 4, LB_PLAYERS = 5, LB_MOST_STEPS = 2000, LB_MOST_CALLS = 7 };

enum lb_action {
    /* The calls that an idle thread can make. In each pair the reader's comes first. */
    LB_READ_LOCK,
    LB_WRITE_LOCK,
    LB_TRY_READ,
    LB_TRY_WRITE,
    LB_TIMED_READ,
    LB_TIMED_WRITE,
    LB_READ_BEGIN,
    LB_OUTWAIT,
    LB_UNLOCK, /* after LB_READ_BEGIN, this is read_retry */
    /* These three end a sleep or move the clock, and then let the thread go on. */
    LB_EXPIRE,    /* the deadline of its call */
    LB_RING,      /* a timer of its own */
    LB_INTERRUPT, /* a signal */
    /* So do these, which change what it finds next. */
    LB_MIGRATE,  /* to the other CPU */
    LB_SPURIOUS, /* its condition wait returns for no reason */
    LB_GO,
    LB_DELAY,  /* its stores since its last fence are held back until it next runs */
    LB_INSIST, /* all threads in a call run, and time passes, until one returns */
    LB_ACTIONS
};

/* Sets of calls. */
enum {
    LB_BLOCKING_CALLS =
        1 << LB_READ_LOCK | 1 << LB_WRITE_LOCK | 1 << LB_READ_BEGIN | 1 << LB_OUTWAIT,
    LB_TRY_CALLS = 1 << LB_TRY_READ | 1 << LB_TRY_WRITE,
    LB_TIMED_CALLS = 1 << LB_TIMED_READ | 1 << LB_TIMED_WRITE
};

/* How a step left its thread. */
enum lb_player_state { LB_PAUSED, LB_SPINNING, LB_ASLEEP_IN_CALL, LB_INSIDE, LB_OUTSIDE };

struct lb_place {
    uint64_t site;    /* the last instruction outside the C library */
    uint64_t library; /* the function of the C library that the thread is in, or 0 */
    bool is_midway;   /* between the load and the store of one instruction */
};

struct lb_step {
    uint32_t thread;
    enum lb_action action;
    uint32_t instructions;
    /* The rest is what came of it. */
    enum lb_player_state status;
    enum lb_action call; /* the thread's latest, other than an unlock */
    bool is_unlocking;
    uint32_t woken; /* a bit for each thread */
    struct lb_place place;
};

enum lb_fault {
    LB_NO_FAULT,
    LB_OVERLAP,     /* the culprit got in while the other was inside */
    LB_TORN_READ,   /* an optimistic read was accepted though the other wrote */
    LB_SHORT_GRACE, /* wait_for_readers did not wait for the other */
    LB_STRANDED,    /* the culprit waits for a free lock */
    LB_UNSHARED,    /* it is a reader, and waits for other readers alone */
    LB_LAGGING,     /* the same, but it first waited for a writer; no promise rules that out */
    LB_TRY_WAITED,
    LB_TRY_REFUSED, /* again and again, and for no reason */
    LB_EARLY,       /* a timed call gave up too soon */
    LB_OVERDUE,     /* or not at all */
    LB_LATE_TOUCH,  /* an unlock used the lock after the other could have freed it */
    LB_UNORDERED,   /* the culprit's critical section does not happen after the other's */
    LB_UNFENCED, /* the other's optimistic read could pass with data that the culprit wrote later */
    LB_CRASH,
    LB_CANNOT_SEARCH /* no fault of the lock's: the report's text says what stood in the way */
};

/* The state that a history starts from. */
enum lb_start {
    LB_NEW_LOCK,
    LB_WELL_READ, /* many reads have passed, which switches some locks to another mode */
    /* The same, at an address that puts the first thread or two in such a slot of a hash table. */
    LB_IN_FIRST_SLOT,
    LB_IN_LAST_SLOT,
    LB_IN_ONE_SLOT,
    LB_STARTS
};

struct lb_history {
    enum lb_start start;
    bool is_instrumented; /* it is of the build whose atomics report their orders */
    size_t count;
    struct lb_step steps[LB_MOST_STEPS];
};

/* What one search of a lock saves the next from finding out again. */
struct lb_lessons {
    bool thins_scans;          /* see spins.h */
    uint64_t endless_loops[8]; /* that were given all the time there is; 0 ends the list */
    /* A bit for each side that was seen to sleep, and for each that was seen in such a loop. */
    uint32_t sleeping_sides, endless_sides;
    uint32_t
        disturbances;  /* a bit for each of LB_INTERRUPT, LB_MIGRATE and LB_SPURIOUS that applies */
    bool has_cut_spin; /* some loop that waited for a holder was taken for endless */
    bool has_no_table; /* so there is nothing to search from the starts in a slot */
};

struct lb_search_request {
    uint32_t calls;       /* a bit for each action that may start a call */
    uint32_t optional;    /* those of them that the least bounds need no preemption for */
    uint32_t needed[2];   /* a history has a call from each of these sets that is not empty */
    uint32_t disturbance; /* the bit of the one that may happen once in a history, or 0 */
    enum lb_start start;
    bool is_instrumented, is_thorough, allows_lag;
    bool needs_preemption; /* for its least bounds, which are otherwise two calls with none */
    /* In instructions, so that a busy machine searches just as far. */
    uint64_t budget, budget_for_least_bounds;
    struct lb_lessons lessons;
    const struct lb_history *replay; /* instead of searching */
};

/* The two ends of the synchronisation that should have ordered two critical sections. */
struct lb_missing_order {
    struct lb_place release, acquire;
    bool lacks_release, lacks_acquire;
    enum lb_side earlier_side;
};

struct lb_search_report {
    uint64_t histories, work;
    /* For each number of calls, all histories with fewer preemptions than this were searched. */
    uint8_t depths[LB_MOST_CALLS + 1];
    uint64_t longest_nap_ns; /* that a waiter slept on a free lock until a timer of its own rang */
    struct lb_lessons lessons;
    bool falls_short; /* of the least bounds */
    bool has_long_scan;
    bool has_own_orders; /* it shares memory by itself, and not only through libraries */
    bool touches_late;   /* where the lock does not promise otherwise */
    struct lb_place unreported_order; /* code with no source that an order rests on, or zeros */
    enum lb_fault fault;
    uint32_t culprit, other;
    struct lb_missing_order missing;
    char text[200]; /* what the lock printed before it crashed, or why it cannot be searched */
    struct lb_step ends[LB_PLAYERS]; /* where each thread was at the fault */
    struct lb_history history;
};

/* The address of the function behind a call, or 0 if the lock lacks it. */
static inline uint64_t lb_function_of(const struct lb_lock_type *type, enum lb_action call)
{
    const uintptr_t functions[LB_UNLOCK] = {[LB_READ_LOCK] = (uintptr_t)type->read_lock,
                                            [LB_WRITE_LOCK] = (uintptr_t)type->write_lock,
                                            [LB_TRY_READ] = (uintptr_t)type->try_read_lock,
                                            [LB_TRY_WRITE] = (uintptr_t)type->try_write_lock,
                                            [LB_TIMED_READ] = (uintptr_t)type->timed_read_lock,
                                            [LB_TIMED_WRITE] = (uintptr_t)type->timed_write_lock,
                                            [LB_READ_BEGIN] = (uintptr_t)type->read_begin,
                                            [LB_OUTWAIT] = (uintptr_t)type->wait_for_readers};
    return functions[call];
}

/* The side that a call takes. */
static inline enum lb_side lb_side_of(enum lb_action call)
{
    return call % 2 ? LB_WRITE : LB_READ;
}

/* Whether a call is a try. */
static inline bool lb_is_try(enum lb_action call)
{
    return call == LB_TRY_READ || call == LB_TRY_WRITE;
}

/* Whether a call has a deadline. */
static inline bool lb_is_timed(enum lb_action call)
{
    return call == LB_TIMED_READ || call == LB_TIMED_WRITE;
}

#endif
