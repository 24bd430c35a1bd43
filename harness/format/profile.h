/* A profile: which locks a program used, how, and at what cost. An unknown number is NAN. */
#ifndef LB_FORMAT_PROFILE_H
#define LB_FORMAT_PROFILE_H

#include "base/text.h"
#include "preload/common/ledger.h"

/* One function of a call stack. */
struct lb_frame_name {
    const char *function; /* "" if it is unknown */
    const char *place;    /* "file.c:12", or else "libx.so+0x1a2b" */
    bool is_wrapper;      /* it belongs to the standard library */
    bool is_in_libc;      /* known only while frames are being named; it is not stored */
};

typedef LB_LIST(struct lb_frame_name) lb_site;

/* A return address. A stack is a list of frames' numbers, innermost first. */
struct lb_stack_frame {
    uint32_t module; /* its number plus one, or 0 */
    uint64_t address;
    lb_site names; /* any inlined functions, and then the real one */
};

/* Sampled times, in ns. The mean leaves out the longest hundredth, which preemption makes. */
struct lb_spread {
    double median, mean, p99;
};

/* What a holder was doing while others waited. */
enum lb_holder_state {
    LB_RUNNING,
    LB_BLOCKED,
    LB_AWAITING_WORK, /* in an event loop's wait */
    LB_PREEMPTED,
    LB_ON_OTHER_LOCK,
    LB_UNSEEN,
    LB_HOLDER_STATES
};

/* A stack that used a family's locks. Its seconds are those of the ticks at which it did. */
struct lb_user {
    lb_numbers stack;
    double lost_seconds, calls;          /* in its own calls; and how many of those met a tick */
    double blamed[LB_HOLDER_STATES];     /* seconds that others waited for it */
    double long_blamed, long_hold_ns;    /* the part in holds over several ticks, and their mean */
    double outlasting[LB_HOLDER_STATES]; /* the part in holds that were seen going on after their
                                            tick */
    double timed_holds, timed_hold_ns;   /* and their geometric mean */
    double threads;                      /* of a wait that was seen from outside */
};

/* What the program did in a period of the run. */
struct lb_period {
    double busy_seconds;     /* when it used more than a trickle of CPU time */
    double cpu_seconds;      /* its own */
    double idle_cpu_seconds; /* what nobody used of its CPUs while it was busy */
    double thread_seconds;   /* as in a loss, for all families together */
};

/* What a family cost in a period. */
struct lb_loss {
    double seconds;        /* summed over threads */
    double anyone_seconds; /* when at least one thread was losing time */
    double thread_seconds; /* of the threads that used it, but for their waits on conditions */
    double quiet_seconds;  /* around the losses, when the program was not busy */
};

enum lb_futex_kind {
    LB_NO_FUTEX,
    LB_MUTEX_FUTEX,
    LB_RWLOCK_FUTEX,
    LB_CONDITION_FUTEX,
    LB_OTHER_FUTEX,
    LB_FUTEX_KINDS
};

/* What threads wait for, and how that is known. docs/attach.md has the rules. */
enum lb_purpose { LB_FOR_LOCK, LB_FOR_EITHER, LB_FOR_WORK, LB_PURPOSES };
enum lb_evidence {
    LB_BY_NOTHING,
    LB_BY_LAYOUT,
    LB_BY_NAME,
    LB_BY_VALUE,
    LB_BY_TURNS,
    LB_BY_IDLENESS,
    LB_EVIDENCES
};

#define LB_INTERPRETER_LOCK "interpreter lock"

/* What a futex is taken for. */
struct lb_meaning {
    enum lb_futex_kind kind;
    enum lb_purpose purpose;
    const char *name; /* such as "Java monitor"; or "" */
    enum lb_evidence evidence;
};

/*
 * The locks that are used from the same code: a row of profile.csv. Futexes that were seen from
 * outside form families too. Those have a meaning and no primitive, and no counts or holds.
 */
struct lb_family {
    enum lb_primitive primitive;
    struct lb_meaning meaning;
    double sleeps;       /* roughly; its `contended` are the looks that found a thread there */
    lb_numbers site;     /* its commonest stack; empty for locks that found no room */
    const char *process; /* "name (pid)" of the first that used it */
    double instances, threads;
    double busy_threads; /* those that did a tenth or more of what the busiest did, at one time */
    double acquisitions[LB_SIDES], contended, refused, retakes;
    double wait_seconds, lost_seconds;
    double unfinished_waits, unfinished_seconds; /* part of the above */
    double unheld_seconds;   /* waits at ticks when nobody held the lock, as during a hand-over */
    double fetching_seconds; /* what holds took beyond the quickest, to fetch the guarded data */
    double cpu_share;        /* of the time lost: how much was spent on a CPU */
    double stalled_pct;      /* of holds: the holder waited for another lock, or yielded its CPU */
    double empty_pct;        /* of holds: the unlock came straight after the lock */
    struct lb_spread hold[LB_SIDES], think;
    LB_LIST(struct lb_user) users;
    LB_LIST(struct lb_loss) losses; /* one for each period, or none */
};

struct lb_stuck_thread {
    const char *name; /* "id (name)" */
    const char *lock; /* the kind that it waits for, or "" for a join */
    lb_numbers stack;
};

/* Each thread waits for the next, and the last for the first. */
struct lb_deadlock {
    LB_LIST(struct lb_stuck_thread) threads;
    bool is_abandoned; /* Its one thread waits for a holder that is gone. */
};

struct lb_profile {
    const char *command; /* quoted for a shell; or, if we attached to it, "Process 12 (name)" */
    bool is_attached;
    const char *options; /* likewise: those that a race of it needs too, such as --load; or NULL */
    bool may_be_server;  /* it had no load, and idled or had to be stopped */
    LB_LIST(struct lb_family) families; /* by time lost, the most first */
    LB_LIST(struct lb_module) modules;
    LB_LIST(struct lb_stack_frame) frames;
    LB_LIST(struct lb_period) periods;
    double seconds, cpu_seconds, cpus, period_seconds, tick_seconds;
    double thread_seconds; /* what the time lost is a share of */
    double most_threads;
    double condition_seconds, futex_seconds; /* threads slept there, for work or for a lock */
    lb_strings unprofiled;                   /* processes, each with the cause */
    lb_strings notes;
    bool is_watched; /* from outside, which gives the rest */
    bool has_go;
    LB_LIST(struct lb_family) waits; /* by purpose, and then by time */
    LB_LIST(struct lb_deadlock) deadlocks;
    double unplaced_seconds; /* in sleeps too brief to be seen */
    lb_strings unwatched;
};

/* "rwlock", "mutex" and "spinlock", by primitive. */
extern const char *const lb_primitive_names[LB_FIRST_GROUP];

/* As waits.csv has them. */
extern const char *const lb_futex_kind_names[LB_FUTEX_KINDS];
extern const char *const lb_evidence_names[LB_EVIDENCES];

/* The name of a family's primitive, or of its kind of futex. */
const char *lb_kind_name_of(const struct lb_family *family);
/* The seconds of a period, of which the last may be short. */
double lb_period_length(const struct lb_profile *profile, size_t period);
/* The primitive of that name, or 0. */
enum lb_primitive lb_primitive_named(const char *name);
/* Whether a function belongs to the standard library, going by its name and its whole path. */
bool lb_is_wrapper(struct lb_frame_name frame);
/* The functions of a stack, innermost first. */
lb_site lb_names_of(const struct lb_profile *profile, lb_numbers stack);
/* Adds a loss to a sum. */
void lb_add_loss(struct lb_loss *sum, struct lb_loss more);
/* Adds a period to a sum. */
void lb_add_period(struct lb_period *sum, struct lb_period more);
/* One of a module's paths. The program may have left it without an end. */
const char *lb_path_of(const struct lb_module *module, size_t which);
/* A module's build id in hexadecimal, or "". */
const char *lb_build_id_of(const struct lb_module *module);

#endif
