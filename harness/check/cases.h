/*
 * The cases of `lockbench check`. Each returns if the lock passes, and calls lb_fail or hangs if
 * not. One that does not apply to a lock says so in its report.
 */
#ifndef LB_CHECK_CASES_H
#define LB_CHECK_CASES_H

#include "check/stage/stage.h"

/* staged.c: a few threads, ordered by handshakes. */
lb_case lb_check_exclusion;  /* a writer excludes everyone */
lb_case lb_check_long_holds; /* nobody tires of waiting and walks in */
lb_case lb_check_sharing;    /* readers are inside together */
lb_case lb_check_wakeups;    /* every order of waiters gets through */
lb_case lb_check_signals;    /* waits survive EINTR */

/* giving_up.c: calls that may return without the lock. */
lb_case lb_check_try;   /* a try succeeds and fails when it should, and leaves no trace */
lb_case lb_check_timed; /* the same for calls with a deadline */

/* wrap.c: counters that are too narrow. Those with no waiters acquire in the stage's way. */
lb_case lb_check_many_readers;         /* hundreds of readers keep a writer out */
lb_case lb_check_many_writers_waiting; /* 256 writers wait */
lb_case lb_check_many_readers_waiting; /* 256 readers wait */
lb_case lb_check_many_writes;          /* hand-overs work as a count of writes wraps */
lb_case lb_check_many_reads;           /* the same for reads */
lb_case lb_check_many_refusals;        /* and for calls that give up */

/* progress.c: declared freedom from starvation. */
lb_case lb_check_writer_progress; /* readers do not overtake a writer for ever */
lb_case lb_check_reader_progress; /* nor writers a reader */

/* lock_free.c: optimistic and copy-on-write reading. */
lb_case lb_check_lock_free_reads; /* validation and grace periods work */

/* reclamation.c: writers that go on beside readers, and whole maps. */
lb_case lb_check_stalled_reader; /* what a reader uses is neither changed nor freed */
lb_case lb_check_map_stress;     /* no read is torn, no update lost, and all is freed in the end */

/* stress.c: random use with delays. */
lb_case lb_check_stress;       /* of blocking calls */
lb_case lb_check_try_stress;   /* with try calls among them */
lb_case lb_check_timed_stress; /* with timed calls among them */

/* A task: one whole optimistic read. Fails the case if torn data is accepted. */
void lb_read_and_validate(struct lb_actor *actor);

#endif
