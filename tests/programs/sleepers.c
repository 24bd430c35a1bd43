/*
 * Programs to attach to. Each scene starts its threads and says "ready". The program then runs
 * until its input ends, and exits with 0 only if no call was interrupted and no signal came.
 */
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "programs/scenes.h"

static pthread_mutex_t own_mutex = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t *mutex = &own_mutex;
static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static struct waiter waiters[3];
static atomic_int step;
static char *program;

struct loop {
    void (*round)(void);
};

static void *repeat(void *argument)
{
    for (const struct loop *loop = argument;;)
        loop->round();
    return NULL;
}

static void keep_doing(size_t threads, void (*round)(void))
{
    static struct loop loops[8];
    static size_t used;
    loops[used].round = round;
    for (size_t i = 0; i < threads; i++)
        (void)start(repeat, &loops[used]);
    used++;
}

static void nap(uint64_t ns)
{
    const struct timespec time = lb_timespec_of(ns);
    OK(nanosleep(&time, NULL));
}

static LB_NOINLINE void compute(uint64_t ns)
{
    const uint64_t until = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) + ns;
    while (lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) < until)
        for (volatile int i = 0; i < 10000; i++)
            continue;
}

/* Reading the clock leaves stale return addresses in the frames of later calls. */
NAMED(take, volatile char room[512]; room[0] = 0; OK(pthread_mutex_lock(mutex) + room[0]))
NAMED(victim, nap(LB_MS); take(); OK(pthread_mutex_unlock(mutex)))
NAMED(flush, take(); nap(20 * LB_MS); OK(pthread_mutex_unlock(mutex)))
NAMED(flusher, flush(); nap(LB_MS))
NAMED(crunch, take(); compute(20 * LB_MS); OK(pthread_mutex_unlock(mutex)))
NAMED(cruncher, crunch(); nap(LB_MS))
NAMED(look_up, nap(LB_MS); OK(pthread_rwlock_rdlock(&table)); OK(pthread_rwlock_unlock(&table)))
NAMED(rebuild, OK(pthread_rwlock_wrlock(&table)); nap(20 * LB_MS);
      OK(pthread_rwlock_unlock(&table)))
NAMED(rebuilder, rebuild(); nap(LB_MS))
NAMED(print, flockfile(stderr); nap(5 * LB_MS); funlockfile(stderr); nap(LB_MS))

static void sleeping(void)
{
    keep_doing(1, flusher);
    keep_doing(3, victim);
}

static void computing(void)
{
    keep_doing(1, cruncher);
    keep_doing(3, victim);
}

static void writing(void)
{
    keep_doing(1, rebuilder);
    keep_doing(3, look_up);
}

static void printing(void)
{
    keep_doing(3, print);
}

/* A lock of conditions, with no name that gives it away. */
NAMED(go_in, OK(pthread_mutex_lock(&second));
      while (step) OK(pthread_cond_wait(&condition, &second)); step = 1;
      OK(pthread_mutex_unlock(&second)))
NAMED(go_out, OK(pthread_mutex_lock(&second)); step = 0; OK(pthread_cond_signal(&condition));
      OK(pthread_mutex_unlock(&second)))
NAMED(pass_through, go_in(); nap(5 * LB_MS); go_out(); nap(LB_MS))

static void turnstile(void)
{
    keep_doing(4, pass_through);
}

/* The same stacks as a lock's could have, but another thread hands out the turns. */
NAMED(serve, OK(pthread_mutex_lock(&second));
      while (!step) OK(pthread_cond_wait(&condition, &second)); step--;
      OK(pthread_mutex_unlock(&second)); nap(2 * LB_MS))
NAMED(feed, OK(pthread_mutex_lock(&second)); step = 1; OK(pthread_cond_signal(&condition));
      OK(pthread_mutex_unlock(&second)); nap(2 * LB_MS))

static void fed(void)
{
    keep_doing(4, serve);
    keep_doing(1, feed);
}

/* Its victims do as little as an idle pool. */
NAMED(linger, go_in(); nap(20 * LB_MS); go_out(); nap(LB_MS))
NAMED(hurry, go_in(); go_out(); nap(LB_MS))

static void lingering(void)
{
    keep_doing(1, linger);
    keep_doing(3, hurry);
}

static void tick(void)
{
    static sem_t never;
    const struct timespec soon = in(CLOCK_REALTIME, 20 * LB_MS);
    EXPECT(sem_timedwait(&never, &soon) ? errno : 0, ETIMEDOUT);
}

NAMED(rest, OK(pause()))
NAMED(await_end, static struct loop resting = {rest}; join(start(repeat, &resting)))

static void idle(void)
{
    keep_doing(4, serve);
    keep_doing(1, tick);
    keep_doing(1, await_end);
}

static void crowd(void)
{
    keep_doing(2000, serve);
    sleeping();
}

static void await_events(int milliseconds)
{
    static _Thread_local int events;
    events = events ? events : epoll_create1(0);
    OK(epoll_wait(events, &(struct epoll_event){0}, 1, milliseconds));
}

NAMED(event_loop, take(); step = 1; await_events(-1))

static void gate(void)
{
    keep_doing(1, event_loop);
    AWAIT(step);
    keep_doing(2, victim);
}

/* Any stop, even a debugger's, makes these calls fail. Their threads are also holders. */
NAMED(poll_briefly, take(); compute(50 * LB_US); await_events(1); OK(pthread_mutex_unlock(mutex)))

static void await_signal(void)
{
    sigset_t none;
    OK(sigemptyset(&none));
    EXPECT(sigtimedwait(&none, NULL, &(struct timespec){.tv_sec = 1000}) < 0 ? errno : 0, EAGAIN);
}

static void fail(int signal)
{
    _exit(100 + signal);
}

static void delicate(void)
{
    for (int number = 1; number < SIGRTMAX; number++)
        (void)signal(number, fail); /* Some cannot be caught. */
    keep_doing(3, poll_briefly);
    keep_doing(1, await_signal);
    keep_doing(1, tick);
}

static void *visit(void *unused)
{
    flush();
    return unused;
}

NAMED(spawn, join(start(visit, NULL)))

static void churn(void)
{
    keep_doing(4, spawn);
}

static void *want_table(void *self)
{
    take();
    step++;
    AWAIT(step == 2);
    announce(self);
    OK(pthread_rwlock_rdlock(&table));
    return NULL;
}

static void *want_mutex(void *self)
{
    announce(self);
    take();
    return NULL;
}

static void *want_thread(void *self)
{
    OK(pthread_rwlock_wrlock(&table));
    step++;
    AWAIT(step == 2);
    start_waiter(&waiters[2], want_mutex);
    announce(self);
    join(waiters[2].thread);
    return NULL;
}

static void *want_in_time(void *self)
{
    OK(pthread_rwlock_wrlock(&table));
    step++;
    AWAIT(step == 2);
    announce(self);
    const struct timespec late = in(CLOCK_REALTIME, 1000 * LB_SECOND);
    OK(pthread_mutex_timedlock(mutex, &late));
    return NULL;
}

static void lock_up(void *(*other)(void *))
{
    waiters[0].thread = start(want_table, &waiters[0]);
    start_waiter(&waiters[1], other);
    await_waiter(&waiters[0]);
}

static void circle(void)
{
    lock_up(want_thread);
    keep_doing(1, victim);
}

static void timed_circle(void)
{
    lock_up(want_in_time);
}

static void *want_twice(void *self)
{
    take();
    return want_mutex(self);
}

static void relocking(void)
{
    start_waiter(&waiters[0], want_twice);
}

static void abandoned(void)
{
    join(start(want_mutex, &waiters[1]));
    start_waiter(&waiters[0], want_mutex);
}

static void await_input_end(void)
{
    char byte;
    for (ssize_t size; (size = read(STDIN_FILENO, &byte, 1));) {
        EXPECT(size, 1);
        if (byte == 'x')
            OK(execl(program, program, "writing", (char *)NULL));
    }
    _exit(0);
}

static void say_ready(void)
{
    EXPECT(write(STDOUT_FILENO, "ready\n", 6), 6);
}

static void leaderless(void)
{
    sleeping();
    keep_doing(1, await_input_end);
    say_ready();
    pthread_exit(NULL);
}

/* The holder is in another process than its waiters, and has a robust mutex. */
static void forking(void)
{
    pthread_mutexattr_t kind;
    mutex =
        mmap(NULL, sizeof(own_mutex), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    OK(pthread_mutexattr_init(&kind));
    OK(pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED));
    OK(pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST));
    OK(pthread_mutex_init(mutex, &kind));
    const pid_t child = fork();
    EXPECT(child >= 0, true);
    keep_doing(child ? 3 : 1, child ? victim : flusher);
    if (!child)
        OK(prctl(PR_SET_PDEATHSIG, SIGKILL) + pause());
}

static void hidden(void)
{
    OK(prctl(PR_SET_DUMPABLE, 0));
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {
        {"sleeping", sleeping},     {"computing", computing},
        {"writing", writing},       {"printing", printing},
        {"turnstile", turnstile},   {"fed", fed},
        {"lingering", lingering},   {"idle", idle},
        {"crowd", crowd},           {"gate", gate},
        {"delicate", delicate},     {"churn", churn},
        {"circle", circle},         {"timed-circle", timed_circle},
        {"relocking", relocking},   {"abandoned", abandoned},
        {"leaderless", leaderless}, {"forking", forking},
        {"hidden", hidden}};
    program = argv[0];
    /* Under Yama, lockbench is no ancestor of ours. Without Yama this fails, and is not needed. */
    (void)prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
    if (argc != 2 || play(scenes, LB_COUNT(scenes), argc, argv) != 0)
        return 2;
    say_ready();
    await_input_end();
}
