/*
 * When a program that has no load is over. That is when its first process ends, unless it has made
 * itself a daemon: a copy of itself in a new session. A daemon is followed until it ends or idles.
 */
#ifndef LB_PROGRAM_ENDING_H
#define LB_PROGRAM_ENDING_H

#include "measuring/process/waiting.h"
#include "measuring/program/idleness.h"
#include "support/clock.h"

/* How often to ask, when no signal has come. */
#define LB_ENDING_LOOK_NS (500 * LB_MS)

/* All zeros will do to begin with. */
struct lb_ending_watch {
    bool expects_idling; /* so it needs no hint */
    bool is_daemon, has_idled;
    struct lb_idleness idleness;
};

/* Returns the death that ended the program, or NULL. Hints at --load if the program sits idle. */
const struct lb_death *lb_end_of_program(struct lb_ending_watch *watch, struct lb_tree *tree);

#endif
