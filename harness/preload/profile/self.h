/* The calling thread's own state, and its account in the ledger. */
#ifndef LB_PRELOAD_PROFILE_SELF_H
#define LB_PRELOAD_PROFILE_SELF_H

#include "preload/common/glibc.h"
#include "preload/common/ledger.h"

enum { LB_WATCHES = 4 };

/* A sampled acquisition, followed through its hold and on to the next use of its family. */
struct lb_watch {
    const void *lock; /* NULL if the watch is free */
    uint64_t since;
    uint32_t group;
    uint32_t weight;     /* the acquisitions that it stands for; 0 if it was not drawn at random */
    uint32_t recursions; /* acquisitions of the same lock within the hold */
    enum lb_span span;
    bool has_stalled;
};

struct lb_self {
    /* The common path uses these three alone. */
    uint32_t countdown; /* acquisitions that may still take it */
    uint32_t holds_watched;
    struct lb_cell *cells;

    struct lb_account *account; /* NULL until the thread's first call */
    bool is_joint;              /* other threads use the account too */
    bool is_unwinding;
    pid_t id;
    uint32_t postponed;     /* the countdown, while every acquisition takes the careful path */
    uint32_t attention;     /* for how many more acquisitions the watches need that path */
    uint32_t stride, drawn; /* the mean gap between samples, and the gap that is running */
    uint32_t watches_begun;
    uint64_t random, sampled_at;
    struct lb_watch watches[LB_WATCHES];
    uint64_t groups_used[LB_GROUPS / 64];
};

#pragma GCC visibility push(hidden)
extern LB_THREAD_LOCAL struct lb_self lb_self;
extern struct lb_ledger *lb_ledger; /* NULL if there is none to write to */
#pragma GCC visibility pop

/* Gives the calling thread an account. Returns false if there is no ledger. */
bool lb_open_account(void);
/* Counts the calling thread among the users of a group's family, unless that has been done. */
void lb_note_user(uint32_t group);

/* Adds to a number of the calling thread's account. */
static inline void lb_book(uint64_t *total, uint64_t amount)
{
    if (lb_self.is_joint)
        (void)__atomic_fetch_add(total, amount, __ATOMIC_RELAXED);
    else
        *total += amount;
}

#endif
