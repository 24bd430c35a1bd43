/*
 * A library may set itself up at its first use or its first queue, and each trial is a fresh
 * process. So before a trial, its threads use a spare lock of the same type: each of them alone,
 * and then a few in a queue. The spare is gone before the measured lock is made, so nothing that it
 * learns carries over, and a plug-in over global state never has two locks at once.
 */
#ifndef LB_TRIAL_REHEARSAL_H
#define LB_TRIAL_REHEARSAL_H

#include <pthread.h>
#include <semaphore.h>

#include "measuring/trial/trial.h"

/* A holder and three waiters. Abseil starts up only when a second waiter queues. */
enum { LB_MOST_IN_QUEUE = 4 };

/* A thread that takes part in the queues. */
struct lb_rehearser {
    uint32_t index; /* among the trial's threads */
    pthread_t thread;
    pid_t id;
    sem_t cue;
    enum lb_side side; /* to ask for at the next cue; LB_SIDES ends the rehearsal */
    bool holds;        /* keep the lock until a further cue */
    _Atomic bool asking;
};

struct lb_rehearsal {
    const struct lb_scenario_plan *scenario;
    struct lb_lock spare;
    pthread_mutex_t one_at_a_time;
    sem_t turn_done;
    struct lb_rehearser cast[LB_MOST_IN_QUEUE];
    uint32_t cast_size;
};

/* Creates the spare lock, before the threads start. Returns 0 or the lock's error. */
int lb_rehearsal_init(struct lb_rehearsal *rehearsal, const struct lb_trial *trial);
/* Plays the part of the `index`th thread. Returns 0, or the error of attaching to the lock. */
int lb_rehearse(struct lb_rehearsal *rehearsal, uint32_t index);
/* The controller calls this meanwhile. It returns when every thread has detached from the spare. */
void lb_direct_rehearsal(struct lb_rehearsal *rehearsal);
/* Destroys the spare lock, after lb_direct_rehearsal. */
void lb_rehearsal_destroy(struct lb_rehearsal *rehearsal);

#endif
