/* The processes and threads that are being watched. */
#ifndef LB_OUTSIDE_THREADS_H
#define LB_OUTSIDE_THREADS_H

#include "measuring/outside/tally.h"

/* With more threads than this, a process is watched in cheaper ways. */
enum { LB_CROWD = 256 };

/* Each class gets its share of a look, so that a crowd of idle threads cannot hide a busy one. */
enum lb_liveliness { LB_BUSY, LB_STIRRING, LB_DORMANT, LB_LIVELINESSES };

struct lb_watched_thread {
    pid_t id, inner_id; /* The second is 0 until it is needed. */
    uint32_t number;
    enum lb_liveliness liveliness;
    bool has_ended, is_deadlocked;
    uint64_t visited_at;          /* 0 before the first visit */
    uint64_t asleep_since;        /* 0 if it was awake then */
    uint64_t crowd_stack_pointer; /* where it sleeps, while it is only sampled; or 0 */
    struct lb_task_times times;
    uint64_t voluntary_switches, involuntary_switches;
    struct lb_sleep sleep; /* the latest that was seen */
    struct lb_futex_state futex;
    struct lb_sleep sample;        /* the latest that time was booked to */
    struct lb_sleep_time unbooked; /* since then */
    uint64_t booked_at;
};

struct lb_watched_process {
    pid_t id;
    struct lb_task_status status;
    double first_system_seconds, cpu_seconds;
    bool is_examined, is_go, is_hidden;
    pid_t latest_pid; /* when its threads were listed */
    uint64_t listed_at;
    struct lb_map_reading map;
    LB_LIST(struct lb_watched_thread) threads; /* by id */
};

typedef LB_LIST(struct lb_watched_process) lb_watched_processes;

/* A thread with its process. Both are NULL for none. They stay valid within a look. */
struct lb_member {
    struct lb_watched_process *process;
    struct lb_watched_thread *thread;
};

/*
 * Adds the threads that are new, and drops those that were seen to end. `latest_pid` tells whether
 * there can be any, and `numbered` counts them.
 */
void lb_list_threads(struct lb_watched_process *process, pid_t latest_pid, uint32_t *numbered);
/* The living thread that a waiter's futex names as its holder, or as the one to be joined. */
struct lb_member lb_awaited_by(lb_watched_processes processes, struct lb_member waiter);
/* Whether a thread has not been put on a CPU since it had those times. */
bool lb_has_not_run(struct lb_member member, struct lb_task_times since);

#endif
