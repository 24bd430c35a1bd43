/*
 * Which CPU each player is on. Players on one CPU take turns, so one that starts to run makes the
 * kernel restart any restartable sequence (rseq) that another is in.
 */
#ifndef LB_SEARCH_CPUS_H
#define LB_SEARCH_CPUS_H

#include "check/search/world.h"

/* Puts a player on the CPU that it starts on. */
void lb_give_first_cpu(struct lb_player *player);
/* Whether a load from this address tells the player its CPU, as in glibc's sched_getcpu. */
bool lb_tells_cpu(const struct lb_player *player, uint64_t address);
/* Notes whether a player has used rseq. Call it after each step, before its stores are delayed. */
void lb_note_sequences(struct lb_player *player);
/* A player starts to run, and so preempts the others on its CPU. */
void lb_take_cpu(const struct lb_player *player);
/* Moves the running player to the other CPU. */
void lb_change_cpu(struct lb_player *player);
/* Sends a player that is in a restartable sequence to its abort handler. */
void lb_restart_sequence(struct lb_player *player);

#endif
