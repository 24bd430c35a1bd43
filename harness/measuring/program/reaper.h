/* The process at the root of a tree, as process/tree.h describes. */
#ifndef LB_PROGRAM_REAPER_H
#define LB_PROGRAM_REAPER_H

#include "measuring/process/tree.h"
#include "measuring/program/board.h"

struct lb_reaper {
    pid_t lockbench;
    struct lb_tree_news *news;
    const struct lb_board *board; /* to hand to those who ask, or NULL */
    bool is_detached;             /* the tree is then killed if lockbench dies */
};

/* Call in a new child, before it starts the first process. Returns false if it cannot serve. */
bool lb_become_reaper(const struct lb_reaper *reaper);
/* Reaps until the tree is empty or lockbench has gone. */
__attribute__((noreturn)) void lb_reap(const struct lb_reaper *reaper);

#endif
