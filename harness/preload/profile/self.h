/* The calling thread's own state, and its account in the ledger. */
#ifndef LB_PRELOAD_PROFILE_SELF_H
#define LB_PRELOAD_PROFILE_SELF_H

#include "preload/common/glibc.h"
#include "preload/common/ledger.h"

enum { LB_WATCHES = 4, LB_SUSPECTS = 256 };

/* A sampled acquisition, followed through its hold and on to the next use of its family. */
struct lb_watch {
    struct lb_use use; /* its lock is 0 if the watch is free */
    uint64_t since, released_at;
    uint32_t weight;     /* the acquisitions that it stands for; 0 if it is only a suspect */
    uint32_t recursions; /* acquisitions of the same lock within the hold */
    enum lb_timing timing;
    bool has_stalled;
};

struct lb_self {
    /* The common path uses these alone. */
    uint64_t tick;      /* lb_tick() at the last look; 0 if every call must take the careful path */
    uint32_t countdown; /* acquisitions that may still take the common one */
    uint32_t holds_watched;
    struct lb_cell *cells;
    struct lb_activity *activity; /* NULL until the thread's first call */
    bool suspects[LB_SUSPECTS];   /* the next hold from there is to be unwound and timed */

    struct lb_account *account;
    bool is_joint; /* other threads use the account too */
    bool is_unwinding;
    bool is_retrying;   /* its last call was a try that failed */
    bool samples_waits; /* They are too frequent to time, so the ticks in them are counted. */
    pid_t process, id;
    uint16_t number;        /* of its entry in the ledger, or LB_LISTED_THREADS */
    uint32_t waits;         /* since the last tick */
    uint32_t forgotten;     /* holds for which its activity had no room */
    uint32_t postponed;     /* the countdown, while every acquisition takes the careful path */
    uint32_t attention;     /* for how many more acquisitions the watches need that path */
    uint32_t stride, drawn; /* the mean gap between samples, and the gap that is running */
    uint32_t watches_begun;
    int64_t brief_wait_ns; /* timed, less logged */
    uint64_t random, sampled_at;
    struct lb_watch watches[LB_WATCHES];
    uint64_t groups_used[LB_GROUPS / 64];
    struct lb_activity unlisted; /* for a thread with no entry */
};

#pragma GCC visibility push(hidden)
extern LB_THREAD_LOCAL struct lb_self lb_self;
extern struct lb_ledger *lb_ledger; /* NULL if there is none to write to */
#pragma GCC visibility pop

/* Gives the calling thread an account. Returns false if there is no ledger. */
bool lb_open_account(void);
/* Counts the calling thread among the users of a group's family, unless that has been done. */
void lb_note_user(uint32_t group);

/* Whether the thread's calls are to be booked. It opens the account if need be. */
static inline bool lb_is_booking(void)
{
    return lb_self.activity ? !lb_self.is_unwinding : lb_open_account();
}

/* The thread's mark for calls from one place. A few other places share it. */
static inline bool *lb_suspect(struct lb_origin origin)
{
    return &lb_self.suspects[(origin.caller ^ origin.stack_pointer >> 4) % LB_SUSPECTS];
}

/* Sends every acquisition down the careful path, until that path lets the countdown go on. */
static inline void lb_pause_counting(void)
{
    lb_self.postponed += lb_self.countdown;
    lb_self.countdown = 0;
}

/* Adds to a number of the calling thread's account. */
static inline void lb_book(uint64_t *total, uint64_t amount)
{
    if (lb_self.is_joint)
        (void)__atomic_fetch_add(total, amount, __ATOMIC_RELAXED);
    else
        *total += amount;
}

#endif
