/* The cases of `lockbench check`. One that does not apply to a lock says so in its report. */
#ifndef LB_CHECK_CASES_H
#define LB_CHECK_CASES_H

#include "check/stage.h"

/* staged.c: a few threads, ordered by handshakes. */
lb_case lb_check_exclusion, lb_check_long_holds, lb_check_sharing, lb_check_wakeups,
    lb_check_signals;
/* giving_up.c */
lb_case lb_check_try, lb_check_timed;
/* wrap.c */
lb_case lb_check_many_readers, lb_check_many_writers_waiting, lb_check_many_readers_waiting,
    lb_check_many_writes, lb_check_many_reads;
/* progress.c */
lb_case lb_check_writer_progress, lb_check_reader_progress;
/* lock_free.c */
lb_case lb_check_lock_free_reads;
/* races.c: one thread paused at each instruction in turn. */
lb_case lb_check_races, lb_check_try_races, lb_check_freeing;
/* stress.c */
lb_case lb_check_stress, lb_check_try_stress, lb_check_timed_stress;

/* A task: one whole optimistic read, which must be of consistent data. */
void lb_read_and_validate(struct lb_actor *actor);

#endif
