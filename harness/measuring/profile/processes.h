/* The program's processes, seen from outside: their CPU time, and which are not being profiled. */
#ifndef LB_PROFILE_PROCESSES_H
#define LB_PROFILE_PROCESSES_H

#include "base/text.h"
#include "measuring/process/tree.h"
#include "measuring/program/board.h"
#include "preload/common/ledger.h"

struct lb_process {
    pid_t id;
    clockid_t cpu_clock;
    struct lb_task_status status;
    bool is_profiled;
    uint32_t misses; /* looks that did not find the ledger in its memory */
    uint64_t missed_at;
    const char *cause; /* of those, once there are two */
};

struct lb_processes {
    const struct lb_ledger *ledger;
    const struct lb_tree *tree;
    const char *board; /* the ledger's name in a memory map */
    pid_t latest;      /* the last number that was looked at */
    LB_LIST(struct lb_process) living;
    lb_strings unprofiled; /* names, each with the cause */
};

/* Begins with the processes that are in the tree now. */
struct lb_processes lb_begin_following(const struct lb_board *board, const struct lb_tree *tree);
/* Finds new descendants, and checks those that are not yet known to be profiled. */
void lb_follow_processes(struct lb_processes *processes, uint64_t now);
/* Reads each one's status again. Returns the CPU time that all have used, living or not. */
double lb_read_processes(struct lb_processes *processes);
/* Stops following those that are left, which completes `unprofiled`. */
void lb_leave_processes(struct lb_processes *processes);

#endif
