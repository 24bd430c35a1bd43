/* What POSIX and glibc promise of a mutex, beyond what mutex_scripts.c plays one step at a time. */
#include <dlfcn.h>
#include <signal.h>
#include <sys/mman.h>
#include <threads.h>

#include "programs/scenes.h"

enum { ROUNDS = 300, THREADS = 4 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static uint32_t count;

static void make(pthread_mutex_t *which, int (*set)(pthread_mutexattr_t *, int), int value)
{
    pthread_mutexattr_t attributes;
    OK(pthread_mutexattr_init(&attributes) | set(&attributes, value));
    OK(pthread_mutex_init(which, &attributes));
}

static void *lock_once(void *waiter)
{
    announce(waiter);
    OK(pthread_mutex_lock(&mutex));
    atomic_store(&((struct waiter *)waiter)->is_through, true);
    OK(pthread_mutex_unlock(&mutex));
    return NULL;
}

/* It is first, so that it meets a process that has had no second thread. */
static void alone(void)
{
    struct waiter waiter = {0};
    OK(pthread_mutex_lock(&mutex));
    EXPECT(mutex.__data.__owner, gettid());
    EXPECT(pthread_mutex_trylock(&mutex), EBUSY);
    EXPECT(pthread_mutex_destroy(&mutex), EBUSY);
    start_waiter(&waiter, lock_once);
    OK(pthread_mutex_unlock(&mutex));
    join(waiter.thread);
}

static void *give_up(LB_UNUSED void *nothing)
{
    const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};
    for (size_t i = 0; i < LB_COUNT(clocks); i++) {
        const struct timespec until = in(clocks[i], 2 * LB_MS);
        EXPECT(pthread_mutex_clocklock(&mutex, clocks[i], &until), ETIMEDOUT);
        EXPECT(lb_clock_ns(clocks[i]) >= lb_ns_of(&until), true);
    }
    EXPECT(pthread_mutex_timedlock(&mutex, &(struct timespec){.tv_sec = -1}), ETIMEDOUT);
    EXPECT(pthread_mutex_timedlock(&mutex, &(struct timespec){.tv_nsec = 1000000000}), EINVAL);
    return NULL;
}

static void *lock_in_time(void *waiter)
{
    const struct timespec until = in(CLOCK_REALTIME, 3600 * LB_SECOND);
    announce(waiter);
    OK(pthread_mutex_timedlock(&mutex, &until));
    atomic_store(&((struct waiter *)waiter)->is_through, true);
    OK(pthread_mutex_unlock(&mutex));
    return NULL;
}

static void giving_up(void)
{
    struct waiter waiters[2] = {0};
    EXPECT(pthread_mutex_clocklock(&mutex, CLOCK_PROCESS_CPUTIME_ID, &(struct timespec){0}),
           EINVAL);
    OK(pthread_mutex_timedlock(&mutex, &(struct timespec){.tv_nsec = -1}));
    start_waiter(&waiters[0], lock_in_time);
    start_waiter(&waiters[1], lock_once);
    join(start(give_up, NULL));
    OK(pthread_mutex_unlock(&mutex));
    join(waiters[0].thread);
    join(waiters[1].thread);
}

static void *lock_and_end(void *which)
{
    OK(pthread_mutex_lock(which));
    return NULL;
}

/* The waiters are inside whatever stands in, and its holder has ended. */
static void handing_over(void)
{
    struct waiter waiters[3] = {0};
    join(start(lock_and_end, &mutex));
    for (size_t i = 0; i < LB_COUNT(waiters); i++)
        start_waiter(&waiters[i], lock_once);
    OK(pthread_mutex_unlock(&mutex));
    for (size_t i = 0; i < LB_COUNT(waiters); i++)
        join(waiters[i].thread);
    OK(pthread_mutex_destroy(&mutex) | pthread_mutex_init(&mutex, NULL));
}

static void add_one(void)
{
    const uint32_t seen = *(volatile uint32_t *)&count;
    if (seen % 16 == 0)
        lb_yield();
    count = seen + 1;
}

static void *add_in_every_way(LB_UNUSED void *nothing)
{
    for (uint32_t i = 0; i < ROUNDS; i++) {
        struct timespec soon = in(CLOCK_REALTIME, 50 * LB_US);
        if (i % 4 == 0 || (i % 4 == 1 ? pthread_mutex_trylock(&mutex)
                                      : pthread_mutex_timedlock(&mutex, &soon)) != 0)
            OK(pthread_mutex_lock(&mutex));
        if (i % 8 == 4)
            (void)pthread_cond_timedwait(&changed, &mutex, &soon);
        add_one();
        OK(pthread_cond_signal(&changed) | pthread_mutex_unlock(&mutex));
    }
    return NULL;
}

/* As a module that was loaded with RTLD_DEEPBIND does. */
static void *add_through_glibc(LB_UNUSED void *nothing)
{
    int (*calls[2])(pthread_mutex_t *);
    void *libc = dlopen("libc.so.6", RTLD_NOW);
    void *found[] = {dlsym(libc, "pthread_mutex_lock"), dlsym(libc, "pthread_mutex_unlock")};
    EXPECT(found[0] && found[1], true);
    memcpy(calls, found, sizeof(calls));
    for (uint32_t i = 0; i < ROUNDS; i++) {
        OK(calls[0](&mutex));
        add_one();
        OK(calls[1](&mutex));
    }
    return NULL;
}

static void exclusion(void)
{
    for (int kind = 3; kind >= 0; kind--) {
        count = 0;
        make(&mutex, pthread_mutexattr_settype, kind);
        const pthread_t outsider = start(add_through_glibc, NULL);
        run_together(THREADS, add_in_every_way, NULL);
        join(outsider);
        EXPECT((long)count, (THREADS + 1L) * ROUNDS);
        OK(pthread_mutex_destroy(&mutex));
    }
    OK(pthread_mutex_init(&mutex, NULL));
}

/* No wait has a timeout, so a lost signal is a hang. */
static void *pass_token(void *tickets)
{
    const uint32_t mine = atomic_fetch_add((atomic_uint *)tickets, 1);
    for (uint32_t i = 0; i < ROUNDS / 4; i++) {
        OK(pthread_mutex_lock(&mutex));
        while (count % THREADS != mine)
            OK(pthread_cond_wait(&changed, &mutex));
        count++;
        OK(i % 2 ? pthread_cond_broadcast(&changed) : 0);
        OK(pthread_mutex_unlock(&mutex));
        OK(i % 2 ? 0 : pthread_cond_broadcast(&changed));
    }
    return NULL;
}

static void conditions(void)
{
    count = 0;
    atomic_uint arrivals = 0;
    run_together(THREADS, pass_token, &arrivals);
    /* glibc's wait keeps a mutex that is held twice. */
    pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    OK(pthread_mutex_lock(&recursive));
    OK(pthread_mutex_lock(&recursive));
    EXPECT(pthread_cond_timedwait(&changed, &recursive, &(struct timespec){0}), ETIMEDOUT);
    OK(pthread_mutex_unlock(&recursive));
    EXPECT(pthread_cond_timedwait(&changed, &recursive, &(struct timespec){.tv_nsec = -1}), EINVAL);
    OK(pthread_mutex_unlock(&recursive));
    EXPECT(pthread_mutex_unlock(&recursive), EPERM);
}

static mtx_t c11_mutex;
static cnd_t c11_changed;

static void *signal_in_c11(LB_UNUSED void *nothing)
{
    EXPECT(mtx_lock(&c11_mutex), thrd_success);
    count = 1;
    EXPECT(cnd_signal(&c11_changed) | mtx_unlock(&c11_mutex), thrd_success);
    return NULL;
}

static void *fail_in_c11(LB_UNUSED void *nothing)
{
    EXPECT(mtx_trylock(&c11_mutex), thrd_busy);
    EXPECT(mtx_timedlock(&c11_mutex, &(struct timespec){0}), thrd_timedout);
    EXPECT(mtx_unlock(&c11_mutex), thrd_error);
    return NULL;
}

static void c11(void)
{
    EXPECT(mtx_init(&c11_mutex, mtx_timed | mtx_recursive) | cnd_init(&c11_changed), thrd_success);
    EXPECT(mtx_lock(&c11_mutex), thrd_success);
    EXPECT(mtx_trylock(&c11_mutex), thrd_success);
    EXPECT(mtx_unlock(&c11_mutex), thrd_success);
    join(start(fail_in_c11, NULL));
    EXPECT(cnd_timedwait(&c11_changed, &c11_mutex, &(struct timespec){0}), thrd_timedout);
    count = 0;
    const pthread_t other = start(signal_in_c11, NULL);
    while (count == 0)
        EXPECT(cnd_wait(&c11_changed, &c11_mutex), thrd_success);
    EXPECT(mtx_unlock(&c11_mutex), thrd_success);
    join(other);
}

static void other_kinds(void)
{
    pthread_mutex_t other;
    make(&other, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
    join(start(lock_and_end, &other));
    EXPECT(pthread_mutex_lock(&other), EOWNERDEAD);
    OK(pthread_mutex_consistent(&other));
    OK(pthread_mutex_unlock(&other));
    make(&other, pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT);
    OK(pthread_mutex_lock(&other));
    EXPECT(other.__data.__lock, gettid());
    OK(pthread_mutex_unlock(&other));
    OK(pthread_mutex_destroy(&other));
    EXPECT(pthread_mutex_lock(&other), EINVAL);
}

static void between_processes(void)
{
    pthread_mutex_t *shared = mmap(NULL, sizeof(pthread_mutex_t), PROT_READ | PROT_WRITE,
                                   MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EXPECT(shared != MAP_FAILED, true);
    make(shared, pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
    OK(pthread_mutex_lock(shared));
    const pid_t child = fork();
    if (child == 0)
        _exit(pthread_mutex_lock(&mutex) || mutex.__data.__owner != getpid() ||
              pthread_mutex_lock(shared));
    AWAIT(lb_load(&shared->__data.__lock, RELAXED) == 2);
    OK(pthread_mutex_unlock(shared));
    await_child(child);
}

static pthread_mutex_t handlers_mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool is_handled;

static void lock_in_handler(LB_UNUSED int signal)
{
    OK(pthread_mutex_lock(&handlers_mutex));
    EXPECT(pthread_mutex_trylock(&mutex), EBUSY);
    OK(pthread_mutex_unlock(&handlers_mutex));
    atomic_store(&is_handled, true);
}

/* POSIX does not allow it, but it works on glibc for a mutex that the thread is not using. */
static void signal_handlers(void)
{
    struct waiter waiter = {0};
    OK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = lock_in_handler}, NULL));
    OK(pthread_mutex_lock(&mutex));
    lock_in_handler(0);
    atomic_store(&is_handled, false);
    start_waiter(&waiter, lock_once);
    OK(pthread_kill(waiter.thread, SIGUSR1));
    AWAIT(atomic_load(&is_handled));
    OK(pthread_mutex_unlock(&mutex));
    join(waiter.thread);
}

/* More than there are records, all at one address, beside one that stays held. */
static void short_lives(void)
{
    struct waiter waiter = {0};
    OK(pthread_mutex_lock(&mutex));
    start_waiter(&waiter, lock_once);
    for (uint32_t i = 0; i < 300000; i++) {
        pthread_mutex_t fresh = PTHREAD_MUTEX_INITIALIZER;
        OK(pthread_mutex_lock(&fresh));
        OK(i % 1000 ? pthread_mutex_unlock(&fresh) : 0);
    }
    EXPECT(atomic_load(&waiter.is_through), false);
    OK(pthread_mutex_unlock(&mutex));
    join(waiter.thread);
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {{"alone", alone},
                                          {"giving-up", giving_up},
                                          {"handing-over", handing_over},
                                          {"exclusion", exclusion},
                                          {"conditions", conditions},
                                          {"c11", c11},
                                          {"other-kinds", other_kinds},
                                          {"between-processes", between_processes},
                                          {"signal-handlers", signal_handlers},
                                          {"short-lives", short_lives}};
    alarm(100);
    return play(scenes, LB_COUNT(scenes), argc, argv);
}
