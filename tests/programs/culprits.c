/* Programs in which it is known who makes whom wait, and why. Each wait is at least HOLD_NS long.
 */
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <threads.h>

#include "programs/scenes.h"

#define HOLD_NS (300 * LB_MS)

static pthread_mutex_t own_mutex = PTHREAD_MUTEX_INITIALIZER, inner = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *mutex = &own_mutex;
static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static struct waiter waiters[3];
static volatile int guarded;
static atomic_int step;

static void sleep_for(uint64_t ns)
{
    lb_sleep_until(lb_now() + ns);
}

static void compute_for(uint64_t ns)
{
    for (const uint64_t until = lb_now() + ns; lb_now() < until;)
        continue;
}

static void *victim(void *self)
{
    announce(self);
    OK(pthread_mutex_lock(mutex));
    guarded++;
    OK(pthread_mutex_unlock(mutex));
    return NULL;
}

/* Holds the mutex while a victim waits, and uses it often enough to be no gate. */
LB_INLINE void hold(void (*pass)(uint64_t), uint64_t ns)
{
    struct waiter waiter = {0};
    for (int i = 0; i < 10; i++)
        (void)victim(&waiters[0]);
    OK(pthread_mutex_lock(mutex));
    start_waiter(&waiter, victim);
    pass(ns);
    OK(pthread_mutex_unlock(mutex));
    join(waiter.thread);
}

NAMED(sleeper, hold(sleep_for, 3 * HOLD_NS))
NAMED(computer, hold(compute_for, HOLD_NS))
NAMED(two_holders, sleeper(), computer())

static LB_NOINLINE void critical(bool is_slow)
{
    OK(pthread_mutex_lock(mutex));
    if (is_slow) {
        start_waiter(&waiters[0], victim);
        sleep_for(HOLD_NS);
    }
    OK(pthread_mutex_unlock(mutex));
}

NAMED(usual_path, critical(false))
NAMED(rare_path, critical(true))

static void rare(void)
{
    for (int i = 0; i < 1000000; i++)
        usual_path();
    rare_path();
    join(waiters[0].thread);
}

static void *hog(LB_UNUSED void *nothing)
{
    while (!step)
        continue;
    return NULL;
}

static void yield_for(uint64_t ns)
{
    OK(setpriority(PRIO_PROCESS, (id_t)gettid(), 19));
    compute_for(ns);
}

static void preempted(void)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(lb_cpu(), &one);
    OK(sched_setaffinity(0, sizeof(one), &one));
    const pthread_t rival = start(hog, NULL);
    hold(yield_for, HOLD_NS);
    step = 1;
    join(rival);
}

static void *inner_holder(LB_UNUSED void *nothing)
{
    OK(pthread_mutex_lock(&inner));
    step = 1;
    AWAIT(step == 2);
    sleep_for(HOLD_NS);
    OK(pthread_mutex_unlock(&inner));
    return NULL;
}

static void take_inner(LB_UNUSED uint64_t ns)
{
    step = 2;
    OK(pthread_mutex_lock(&inner));
    guarded++;
    OK(pthread_mutex_unlock(&inner));
}

static void nested(void)
{
    const pthread_t other = start(inner_holder, NULL);
    AWAIT(step == 1);
    hold(take_inner, 0);
    join(other);
}

static void *writer(void *self)
{
    announce(self);
    OK(pthread_rwlock_wrlock(&table));
    OK(pthread_rwlock_unlock(&table));
    return NULL;
}

static void *early_reader(LB_UNUSED void *nothing)
{
    OK(pthread_rwlock_rdlock(&table));
    step = 1;
    AWAIT(step == 2);
    sleep_for(2 * HOLD_NS);
    OK(pthread_rwlock_unlock(&table));
    return NULL;
}

/* Both readers hold for the whole wait, so the last to unlock has only half of the blame. */
static void readers(void)
{
    const pthread_t other = start(early_reader, NULL);
    AWAIT(step == 1);
    OK(pthread_rwlock_rdlock(&table));
    start_waiter(&waiters[0], writer);
    step = 2;
    join(other);
    OK(pthread_rwlock_unlock(&table));
    join(waiters[0].thread);
}

static void unfinished(void)
{
    OK(pthread_rwlock_rdlock(&table));
    for (size_t i = 0; i < LB_COUNT(waiters); i++)
        start_waiter(&waiters[i], writer);
    sleep_for(HOLD_NS);
}

static void *trier(void *pause)
{
    while (pthread_mutex_trylock(mutex) != 0) {
        step = 1;
        if (pause)
            sleep_for(LB_MS);
    }
    OK(pthread_mutex_unlock(mutex));
    return NULL;
}

/* It has other work, and takes the lock only if that is free. */
static void *opportunist(LB_UNUSED void *nothing)
{
    for (step = 1; pthread_mutex_trylock(mutex) != 0;)
        for (const uint64_t until = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) + LB_MS;
             lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) < until;)
            continue;
    OK(pthread_mutex_unlock(mutex));
    return NULL;
}

static void keep_from(void *(*body)(void *), void *argument)
{
    OK(pthread_mutex_lock(mutex));
    const pthread_t thread = start(body, argument);
    AWAIT(step);
    sleep_for(HOLD_NS);
    OK(pthread_mutex_unlock(mutex));
    join(thread);
}

NAMED(napping, keep_from(trier, &step))
NAMED(spinning, keep_from(trier, NULL))
NAMED(working, keep_from(opportunist, NULL))

static void *retaker(LB_UNUSED void *nothing)
{
    OK(pthread_mutex_lock(mutex));
    for (step = 1; step == 1;)
        OK(pthread_cond_wait(&condition, mutex));
    OK(pthread_mutex_unlock(mutex));
    return NULL;
}

/* The wait on the condition is three times as long as that for the mutex. */
static void retaking(void)
{
    const pthread_t thread = start(retaker, NULL);
    AWAIT(step);
    sleep_for(3 * HOLD_NS);
    OK(pthread_mutex_lock(mutex));
    step = 2;
    OK(pthread_cond_signal(&condition));
    sleep_for(HOLD_NS);
    OK(pthread_mutex_unlock(mutex));
    join(thread);
}

static pthread_spinlock_t spinlock;
static mtx_t c11_mutex;
static cnd_t c11_condition;

static void *spinner(void *self)
{
    announce(self);
    OK(pthread_spin_lock(&spinlock));
    OK(pthread_spin_unlock(&spinlock));
    return NULL;
}

static void *c11_victim(void *self)
{
    const struct timespec past = {0};
    EXPECT(mtx_trylock(&c11_mutex), thrd_busy);
    EXPECT(mtx_timedlock(&c11_mutex, &past), thrd_timedout);
    announce(self);
    EXPECT(mtx_lock(&c11_mutex), thrd_success);
    EXPECT(cnd_timedwait(&c11_condition, &c11_mutex, &past), thrd_timedout);
    step = 1;
    EXPECT(cnd_signal(&c11_condition), thrd_success);
    EXPECT(mtx_unlock(&c11_mutex), thrd_success);
    return NULL;
}

static void other_kinds(void)
{
    OK(pthread_spin_init(&spinlock, PTHREAD_PROCESS_PRIVATE));
    EXPECT(mtx_init(&c11_mutex, mtx_timed), thrd_success);
    EXPECT(cnd_init(&c11_condition), thrd_success);
    OK(pthread_spin_lock(&spinlock));
    EXPECT(pthread_spin_trylock(&spinlock), EBUSY);
    EXPECT(mtx_lock(&c11_mutex), thrd_success);
    start_waiter(&waiters[0], spinner);
    start_waiter(&waiters[1], c11_victim);
    sleep_for(HOLD_NS);
    OK(pthread_spin_unlock(&spinlock));
    while (!step)
        EXPECT(cnd_wait(&c11_condition, &c11_mutex), thrd_success);
    EXPECT(mtx_unlock(&c11_mutex), thrd_success);
    join(waiters[0].thread);
    join(waiters[1].thread);
}

static void *releaser(LB_UNUSED void *nothing)
{
    OK(pthread_mutex_unlock(mutex));
    return NULL;
}

static void *lender(LB_UNUSED void *nothing)
{
    OK(pthread_mutex_lock(mutex));
    join(start(releaser, NULL));
    for (step = 1; step == 1;)
        sleep_for(LB_MS);
    return NULL;
}

/* The lender lives on, but its hold was ended by another thread. */
static void lent(void)
{
    const pthread_t thread = start(lender, NULL);
    AWAIT(step);
    computer();
    step = 2;
    join(thread);
}

static void between_processes(void)
{
    pthread_mutexattr_t shared;
    mutex =
        mmap(NULL, sizeof(own_mutex), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    EXPECT(mutex != MAP_FAILED, true);
    OK(pthread_mutexattr_init(&shared));
    OK(pthread_mutexattr_setpshared(&shared, PTHREAD_PROCESS_SHARED));
    OK(pthread_mutex_init(mutex, &shared));
    OK(pthread_mutex_lock(mutex));
    const pid_t child = fork();
    if (child == 0)
        _exit(victim(&waiters[0]) != NULL);
    AWAIT(lb_load(&mutex->__data.__lock, RELAXED) == 2); /* glibc's mark of a waiter */
    sleep_for(HOLD_NS);
    OK(pthread_mutex_unlock(mutex));
    await_child(child);
}

static void await_events(uint64_t ns)
{
    struct epoll_event event;
    OK(epoll_wait(epoll_create1(EPOLL_CLOEXEC), &event, 1, (int)(ns / LB_MS)));
}

NAMED(parking, hold(await_events, HOLD_NS))

static void *idler(LB_UNUSED void *nothing)
{
    OK(pthread_mutex_lock(&inner));
    for (guarded++; !step;)
        OK(pthread_cond_wait(&condition, &inner));
    OK(pthread_mutex_unlock(&inner));
    return NULL;
}

/* Idle threads and idle seconds, around the hold of `sleeper`. */
static void idling(void)
{
    for (int i = 0; i < 400; i++) {
        OK(pthread_detach(start(idler, NULL)));
        AWAIT(guarded > i);
    }
    sleep_for(7 * HOLD_NS);
    sleeper();
}

static void *await_semaphore(void *semaphore)
{
    OK(sem_wait(semaphore));
    return NULL;
}

static void unmeasured(void)
{
    sem_t semaphore;
    OK(sem_init(&semaphore, 0, 0));
    (void)victim(&waiters[0]);
    const pthread_t thread = start(await_semaphore, &semaphore);
    sleep_for(2 * HOLD_NS);
    OK(sem_post(&semaphore));
    join(thread);
}

/* More locks at once than a thread's list has room for, released in the same order. */
static void many_holds(void)
{
    static pthread_mutex_t many[3 * 8];
    for (size_t i = 0; i < LB_COUNT(many); i++)
        OK(pthread_mutex_lock(&many[i]));
    computer();
    for (size_t i = 0; i < LB_COUNT(many); i++)
        OK(pthread_mutex_unlock(&many[i]));
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {{"two-holders", two_holders},
                                          {"sleeper", sleeper},
                                          {"rare", rare},
                                          {"preempted", preempted},
                                          {"nested", nested},
                                          {"readers", readers},
                                          {"unfinished", unfinished},
                                          {"napping", napping},
                                          {"spinning", spinning},
                                          {"working", working},
                                          {"retaking", retaking},
                                          {"other-kinds", other_kinds},
                                          {"lent", lent},
                                          {"between-processes", between_processes},
                                          {"parking", parking},
                                          {"idling", idling},
                                          {"unmeasured", unmeasured},
                                          {"many-holds", many_holds}};
    alarm(100);
    return play(scenes, LB_COUNT(scenes), argc, argv);
}
