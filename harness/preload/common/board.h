/*
 * A board is memory that lockbench shares with a program and all its children. What they write
 * there survives however they end. An environment variable leads to it: "/proc/PID/fd/N NAME".
 */
#ifndef LB_PRELOAD_COMMON_BOARD_H
#define LB_PRELOAD_COMMON_BOARD_H

#include <stddef.h>
#include <stdint.h>

#define LB_LOCK_VARIABLE "LOCKBENCH_LOCK"
#define LB_PLUGIN_VARIABLE "LOCKBENCH_PLUGIN"
/* The process that is to say so, on a terminal, if it ends without having taken an rwlock. */
#define LB_ANNOUNCER_VARIABLE "LOCKBENCH_ANNOUNCER"
#define LB_TALLY_VARIABLE "LOCKBENCH_TALLY"
#define LB_PROFILE_VARIABLE "LOCKBENCH_PROFILE"

/* The board of `race`: whether the lock under test was really used. */
struct lb_tally {
    uint64_t processes; /* that loaded the library */
    uint64_t swapped;   /* not 0 if an rwlock was given the lock */
    uint64_t shared;    /* not 0 if a process-shared rwlock was used, which stays glibc's */
    uint64_t refused;   /* rwlocks that stayed glibc's, since no lock could be made for them */
    uint64_t fallbacks; /* rwlocks that went back to glibc, for a use that the lock cannot serve */
};

/* Maps the board that a variable names. Returns NULL if it is unset, or lockbench has gone. */
void *lb_open_board(const char *variable, size_t size);

#endif
