/*
 * A board is memory that lockbench shares with a program and all its children. What they write
 * there survives however they end. An environment variable leads to it: "/proc/PID/fd/N NAME".
 */
#ifndef LB_PRELOAD_COMMON_BOARD_H
#define LB_PRELOAD_COMMON_BOARD_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LB_LOCK_VARIABLE "LOCKBENCH_LOCK"
#define LB_MUTEX_VARIABLE "LOCKBENCH_MUTEX"
#define LB_PLUGIN_VARIABLE "LOCKBENCH_PLUGIN"
/* The plug-in of the mutexes' lock, if it is not the one above. */
#define LB_MUTEX_PLUGIN_VARIABLE "LOCKBENCH_MUTEX_PLUGIN"
/* The process that is to say so, on a terminal, if it ends without having used its lock. */
#define LB_ANNOUNCER_VARIABLE "LOCKBENCH_ANNOUNCER"
#define LB_TALLY_VARIABLE "LOCKBENCH_TALLY"
#define LB_PROFILE_VARIABLE "LOCKBENCH_PROFILE"

/* The two primitives that `exec` can put another lock under. */
enum lb_target { LB_RWLOCKS, LB_MUTEXES, LB_TARGETS };

/* "rwlock" or "mutex". */
static inline const char *lb_target_name(enum lb_target target)
{
    return target == LB_RWLOCKS ? "rwlock" : "mutex";
}

/* What became of a program's locks of one target. */
struct lb_target_tally {
    uint64_t used;      /* not 0 if one was swapped; with no lock chosen, if one could have been */
    uint64_t unfit;     /* not 0 if one was of a kind that stays glibc's, such as process-shared */
    uint64_t refused;   /* how many stayed glibc's, since no lock could be made for them */
    uint64_t fallbacks; /* how many went back to glibc, for a use that the lock cannot serve */
};

/* The board of `race`: what the program uses, and whether the lock under test was really used. */
struct lb_tally {
    uint64_t processes; /* that loaded the library */
    struct lb_target_tally of[LB_TARGETS];
};

/* Under the mutexes, "adaptive" is short for the adaptive mutex. */
static inline const char *lb_full_name(enum lb_target target, const char *name)
{
    return target == LB_MUTEXES && strcmp(name, "adaptive") == 0 ? "adaptive-mutex" : name;
}

/* Maps the board that a variable names. Returns NULL if it is unset, or lockbench has gone. */
void *lb_open_board(const char *variable, size_t size);

#endif
