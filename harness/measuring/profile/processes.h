/* The program's processes, seen from outside: their CPU time, and which are not being profiled. */
#ifndef LB_PROFILE_PROCESSES_H
#define LB_PROFILE_PROCESSES_H

#include "base/text.h"
#include "measuring/process/tree.h"
#include "measuring/program/board.h"
#include "preload/common/ledger.h"

struct lb_process {
    pid_t id;
    struct lb_task_status status;
    bool is_profiled;
    uint32_t misses; /* looks that did not find the ledger in its memory */
    uint64_t missed_at;
    const char *cause; /* of those, once there are two */
};

/* What is profiled: a tree that we have started, or a process that was running already. */
struct lb_subject {
    const struct lb_tree *tree;   /* It may be running already, or be filled in just afterwards. */
    const struct lb_board *board; /* its ledger */
    pid_t attached;               /* instead of those two */
    lb_numbers cpus;              /* none: all that it may use */
};

struct lb_processes {
    struct lb_subject subject;
    const struct lb_ledger *ledger; /* an empty one, if we have attached */
    pid_t latest;                   /* the last number that was looked at */
    LB_LIST(struct lb_process) living;
    lb_strings unprofiled; /* names, each with the cause */
};

/* Begins with the processes that are there now. */
struct lb_processes lb_begin_following(struct lb_subject subject);
/* Finds new descendants. */
void lb_add_new_processes(struct lb_processes *processes);
/* The same, and it checks those that are not yet known to be profiled. */
void lb_follow_processes(struct lb_processes *processes, uint64_t now);
/* Reads each one's status again. Returns the CPU time that all have used, living or not. */
double lb_read_processes(struct lb_processes *processes);
/* Stops following those that are left, which completes `unprofiled`. */
void lb_leave_processes(struct lb_processes *processes);

#endif
