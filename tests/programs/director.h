/*
 * Seeded random scripts. A director gives one command at a time to some actors, and prints each
 * result. glibc's transcript is the oracle for any other.
 */
#ifndef LB_PROGRAMS_DIRECTOR_H
#define LB_PROGRAMS_DIRECTOR_H

#include <semaphore.h>
#include <signal.h>

#include "programs/scenes.h"

enum { ACTORS = 5, LOCKS = 2, STEPS = 80, NOBODY = -1, END = -1 };

struct actor {
    struct waiter waiter;
    sem_t go, done;
    int32_t call, lock, result;
    int32_t waits_for; /* a lock, or NOBODY */
};

static struct actor actors[ACTORS];
static uint64_t random_state;

/* Each kind of script defines this. It makes the actor's call, and returns the result. */
static int perform(struct actor *self);

static inline int32_t choose(int32_t choices)
{
    random_state = random_state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int32_t)((random_state >> 33) % (uint64_t)choices);
}

static inline void take(sem_t *semaphore)
{
    OK(TEMP_FAILURE_RETRY(sem_wait(semaphore)));
}

static inline void report(struct actor *self, int result)
{
    self->result = result;
    atomic_store(&self->waiter.is_through, true);
    OK(sem_post(&self->done));
}

/* Forks, and waits for a child that runs `body`. A pending cancellation is kept out of that. */
static inline int in_child(void (*body)(void))
{
    const int saved = errno;
    const pid_t child = fork();
    if (child == 0) {
        body();
        _exit(0);
    }
    int state;
    OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
    await_child(child);
    errno = saved;
    return pthread_setcancelstate(state, &state);
}

/* A cancellation may be pending. It is enabled only in the calls, of which a lock must ignore it.
 */
static inline void *act(void *waiter)
{
    struct actor *self = waiter;
    int state;
    OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
    for (take(&self->go); self->call != END; take(&self->go)) {
        OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &state));
        announce(&self->waiter);
        errno = ENOTTY;
        const int result = perform(self);
        EXPECT(errno, ENOTTY);
        OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));
        report(self, result);
    }
    return NULL;
}

static inline void tell(struct actor *actor, int32_t call, int32_t lock)
{
    actor->call = call;
    actor->lock = lock;
    atomic_store(&actor->waiter.id, 0);
    atomic_store(&actor->waiter.is_through, false);
    OK(sem_post(&actor->go));
}

static inline int32_t await_result(struct actor *actor)
{
    take(&actor->done);
    actor->waits_for = NOBODY;
    printf(" %td:%d.%d=%d", actor - actors, actor->call, actor->lock, actor->result);
    return actor->result;
}

static inline void tell_to_wait(struct actor *actor, int32_t call, int32_t lock)
{
    tell(actor, call, lock);
    await_waiter(&actor->waiter);
    printf(" %td:waits", actor - actors);
    actor->waits_for = lock;
    /* Long enough, at times, for the lock to find that the waiter starves. */
    if (choose(2))
        lb_sleep_until(lb_now() + 4 * LB_MS);
}

static inline int32_t idle_actors(void)
{
    int32_t idle = 0;
    for (size_t i = 0; i < ACTORS; i++)
        idle += actors[i].waits_for == NOBODY;
    return idle;
}

static inline struct actor *first_idle_actor(void)
{
    struct actor *idle = actors;
    while (idle->waits_for != NOBODY)
        idle++;
    return idle;
}

static inline void hire(struct actor *actor)
{
    actor->waits_for = NOBODY;
    actor->waiter.thread = start(act, actor);
}

static inline void dismiss(struct actor *actor)
{
    tell(actor, END, 0);
    join(actor->waiter.thread);
}

/* A copy of a lock at a new address. The old bytes are spoilt and freed. */
static inline void *moved(void *lock, size_t size)
{
    const int saved = errno;
    void *copy = malloc(size);
    EXPECT(copy != NULL, true);
    memcpy(copy, lock, size);
    free(memset(lock, 0xa5, size));
    errno = saved;
    return copy;
}

/* Plays a script for each seed that the arguments name: FIRST_SEED COUNT. */
static inline int play_scripts(void (*play_script)(void), int argc, char *argv[])
{
    EXPECT(argc >= 3, true);
    for (size_t i = 0; i < ACTORS; i++)
        OK(sem_init(&actors[i].go, 0, 0) | sem_init(&actors[i].done, 0, 0));
    const uint64_t first = strtoull(argv[1], NULL, 10);
    for (uint64_t seed = first; seed < first + strtoull(argv[2], NULL, 10); seed++) {
        alarm(60);
        random_state = seed;
        printf("%llu", (unsigned long long)seed);
        for (size_t i = 0; i < ACTORS; i++)
            hire(&actors[i]);
        play_script();
        for (size_t i = 0; i < ACTORS; i++)
            dismiss(&actors[i]);
        printf("\n");
        OK(fflush(stdout));
    }
    return 0;
}

#endif
