/*
 * A process that we have started, with all that descends from it.
 *
 * The tree's root is a reaper: a child of ours that starts the first process, and adopts every
 * orphan below it. So nothing can slip out of the tree, and nothing can stray into it, whether from
 * another tree or from among the children that lockbench itself has inherited. The reaper ends when
 * the tree is empty.
 */
#ifndef LB_PROCESS_TREE_H
#define LB_PROCESS_TREE_H

#include <stdatomic.h>

#include "base/text.h"
#include "measuring/process/procfs.h"

/* How and when a process ended. */
struct lb_death {
    int status;          /* as waitpid gave it */
    _Atomic uint64_t at; /* written last; 0 until then */
};

/* What the reaper has seen, in memory that it shares with us. */
struct lb_tree_news {
    uint64_t started_at;
    _Atomic pid_t first;
    struct lb_task_status first_status; /* just before it was reaped */
    struct lb_death of_first, of_last;
    _Atomic int64_t cpu_us, voluntary_switches, involuntary_switches; /* of all that it reaped */
};

/* All zeros is a tree that has not been started, and is empty. */
struct lb_tree {
    pid_t reaper; /* 0 once it has been seen to end */
    struct lb_tree_news *news;
};

typedef LB_LIST(pid_t) lb_pids;

/* Whether no process is left. Both deaths are then known. */
bool lb_is_empty(struct lb_tree *tree);
/* Whether the first process has ended. */
bool lb_has_first_ended(struct lb_tree *tree);
/* Whether a process that has not been reaped descends from another. */
bool lb_descends_from(pid_t process, pid_t ancestor);
/* All such descendants. The caller may free the list. */
lb_pids lb_descendants_of(pid_t ancestor);
/* The names of the tree's living processes, each once. */
lb_strings lb_names_in(const struct lb_tree *tree);

/* The CPU time of the processes that the reaper has reaped, with their children's. */
double lb_reaped_cpu_seconds(const struct lb_tree *tree);
/* The CPU time that the whole tree has used so far. */
double lb_cpu_seconds_of(const struct lb_tree *tree);

/* Sends a signal to all descendants. Returns whether any took it. */
bool lb_signal_descendants(pid_t ancestor, int signal);
/* Kills what is left. Returns false if there is a process that we may not kill. */
bool lb_kill_tree(struct lb_tree *tree);
/* The same, but such a process ends lockbench. */
void lb_kill_all(struct lb_tree *tree);
/* Frees the tree. What is left of it goes on running. */
void lb_release_tree(struct lb_tree *tree);

#endif
