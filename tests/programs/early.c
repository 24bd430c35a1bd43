/* A library whose constructor locks, and forks, before that of a preloaded library has run. */
#include "programs/scenes.h"

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;

static void lock_for_fork(void)
{
    OK(pthread_rwlock_wrlock(&lock));
}

static void unlock_in_parent(void)
{
    OK(pthread_rwlock_unlock(&lock));
}

static void renew_in_child(void)
{
    OK(pthread_rwlock_init(&lock, NULL));
}

__attribute__((constructor)) static void lock_early(void)
{
    OK(pthread_atfork(lock_for_fork, unlock_in_parent, renew_in_child));
    OK(pthread_rwlock_rdlock(&lock));
    OK(pthread_rwlock_unlock(&lock));
    const pid_t child = fork();
    if (child == 0)
        _exit(pthread_rwlock_wrlock(&lock));
    await_child(child);
}
