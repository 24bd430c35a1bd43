/*
 * The inside of one case of `lockbench check`: a lock, threads ("actors") that use it on command,
 * and the director, who is the calling thread. Every entry to the lock is checked against who is
 * inside. The director waits without limit; the parent's watchdog turns that into "hung".
 */
#ifndef LB_CHECK_STAGE_H
#define LB_CHECK_STAGE_H

#include <pthread.h>
#include <semaphore.h>

#include "measuring/process/child.h"
#include "support/compiler.h"
#include "workload.h"

enum { LB_MOST_ACTORS = 520, LB_CASE_TEXT = 200 };

struct lb_case_report {
    bool failed, inapplicable;
    bool has_sleeper;    /* a waiter was seen asleep */
    bool machine_failed; /* the machine, not the lock, is to blame for the failure */
    char failure[LB_CASE_TEXT];
    char scene[LB_CASE_TEXT]; /* what was going on, should it hang or crash */
};

struct lb_acquisition {
    enum lb_side side;
    enum lb_way way;
    uint64_t timeout_ns;
};

struct lb_actor;
typedef void lb_task(struct lb_actor *actor);

struct lb_actor {
    struct lb_stage *stage;
    struct lb_handle handle;
    struct lb_acquisition request;
    bool holding; /* the director may look while the actor is idle */
    uint64_t random, repeats, value;

    uint32_t frozen; /* a futex word, accessed through the seam */

    pthread_t thread;
    pid_t id;
    sem_t cue;
    lb_task *task;
    _Atomic bool busy, started;
};

struct lb_stage {
    struct lb_lock lock;
    size_t slots; /* of memory, handed out so far */
    enum lb_kind kind;
    enum lb_way way; /* in which the case is to acquire, if it comes in several */
    struct lb_actor actors[LB_MOST_ACTORS];
    size_t cast;
    struct lb_case_report *report;
    sem_t event;
    _Atomic uint64_t inside;
    volatile uint64_t guarded; /* plain data, so that a race detector sees the lock's ordering */
    lb_word pair[2];           /* for optimistic readers */
};

typedef void lb_case(struct lb_stage *stage);

/*
 * Runs a job whose reply starts with a struct lb_case_report, under the watchdog. Ends the program
 * if it is interrupted, or if the machine fails it.
 */
struct lb_outcome lb_run_stage(struct lb_job job);
/* In a child process: creates the lock, on the process's one stage. */
struct lb_stage *lb_open_stage(const struct lb_lock_type *type, struct lb_case_report *report);
/* Zeroed pages, at the same address in every run if the kernel allows. */
void *lb_stage_memory(struct lb_stage *stage, size_t size);
/* Detaches the actors from the lock, which must be free, and destroys it. */
void lb_close_lock(struct lb_stage *stage);
/* Makes a new lock in that zeroed memory, and attaches the actors. */
void lb_open_lock(struct lb_stage *stage, void *memory);
/* In a child process: creates the lock, plays the case, and fills in the report. */
void lb_perform(lb_case *play, enum lb_way way, const struct lb_lock_type *type,
                struct lb_case_report *report);

/* Notes what is about to happen, for the message if the case fails, hangs or crashes. */
LB_PRINTF(2, 3) void lb_scene(struct lb_stage *stage, const char *format, ...);
/* From any thread: ends the case as failed, for this reason. */
LB_PRINTF(2, 3)
__attribute__((noreturn)) void lb_fail(struct lb_stage *stage, const char *format, ...);

/* Starts actors until there are `count`, or fails the case. Attaching may need a free lock. */
struct lb_actor *lb_cast(struct lb_stage *stage, size_t count);
/* The actor of the calling thread, or NULL. */
struct lb_actor *lb_this_actor(void);

/* Gives an idle actor a task, or NULL to end its thread, and returns at once. */
void lb_tell(struct lb_actor *actor, lb_task *task);
/* Waits until the actor's task is done. */
void lb_await(struct lb_actor *actor);
/* Has each actor do a task, one after the other. */
void lb_tell_each(struct lb_stage *stage, lb_task *task);
/* Waits for the next task of anyone to end. It may return early. */
void lb_await_event(struct lb_stage *stage);
/* Waits until the task is done (true), or the actor plainly waits, asleep or spinning (false). */
bool lb_settle(struct lb_actor *actor);
/* The same with more patience, where a thread that had merely stalled would hide a fault. */
bool lb_settle_surely(struct lb_actor *actor);
/* Whether the kernel says that the actor's thread is blocked. */
bool lb_is_asleep(const struct lb_actor *actor);

#endif
