/* Programs whose use of locks is known, to hold `lockbench profile` against. */
#include <signal.h>

#include "programs/scenes.h"

static pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
static pthread_mutex_t stripes[1024];

/* A wrapper, as libraries have: the site must be found beyond it. */
static LB_NOINLINE void take(pthread_rwlock_t *lock, bool reads)
{
    OK((reads ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(lock));
}

static void work(uint64_t ns)
{
    for (const uint64_t until = ns ? lb_now() + ns : 0; until && lb_now() < until;)
        continue;
}

static LB_NOINLINE void look_up(uint64_t hold_ns)
{
    take(&table, true);
    work(hold_ns);
    OK(pthread_rwlock_unlock(&table));
}

static LB_NOINLINE void update(uint64_t hold_ns)
{
    take(&table, false);
    work(hold_ns);
    OK(pthread_rwlock_unlock(&table));
}

static LB_NOINLINE void touch_stripe(size_t index)
{
    OK(pthread_mutex_lock(&stripes[index % LB_COUNT(stripes)]));
    OK(pthread_mutex_unlock(&stripes[index % LB_COUNT(stripes)]));
}

static void *mix(LB_UNUSED void *nothing)
{
    for (size_t i = 0; i < 100000; i++) {
        if (i % 10)
            look_up(0);
        else
            update(0);
        /* Stripes are first used from two places, which must not make two families. */
        if (i % 3)
            touch_stripe(i);
        else
            OK(pthread_mutex_lock(&stripes[i % LB_COUNT(stripes)]) |
               pthread_mutex_unlock(&stripes[i % LB_COUNT(stripes)]));
    }
    return NULL;
}

static void counts(void)
{
    run_together(4, mix, NULL);
}

/* Reads hold for 2 us and writes for 10 us, with 5 us between. */
static void holds(void)
{
    for (size_t i = 0; i < 10000; i++) {
        if (i % 10)
            look_up(2 * LB_US);
        else
            update(10 * LB_US);
        work(5 * LB_US);
    }
}

static void *read_only(LB_UNUSED void *nothing)
{
    for (size_t i = 0; i < 1000000; i++)
        look_up(0);
    return NULL;
}

static void bouncing(void)
{
    touch_stripe(0);
    for (size_t i = 0; i < 10; i++) /* Some ticks must fall into the calls. */
        run_together(2, read_only, NULL);
}

static void innocent(void)
{
    look_up(0);
    work(200 * LB_MS);
}

static void *wait_to_read(void *waiter)
{
    announce(waiter);
    look_up(0);
    return NULL;
}

static void *fail_to_read(LB_UNUSED void *nothing)
{
    EXPECT(pthread_rwlock_tryrdlock(&table), EBUSY);
    EXPECT(pthread_rwlock_timedrdlock(&table, &(struct timespec){0}), ETIMEDOUT);
    return NULL;
}

/* One read waits at least 50 ms, and two are refused. */
static void waiting(void)
{
    struct waiter reader = {0};
    take(&table, false);
    join(start(fail_to_read, NULL));
    start_waiter(&reader, wait_to_read);
    work(50 * LB_MS);
    OK(pthread_rwlock_unlock(&table));
    join(reader.thread);
}

/* The mutex is taken twice over, and is held for next to nothing but the condition wait. */
static void conditions(void)
{
    static pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    static pthread_cond_t never = PTHREAD_COND_INITIALIZER;
    for (size_t i = 0; i < 10; i++) {
        const struct timespec until = in(CLOCK_REALTIME, 20 * LB_MS);
        OK(pthread_mutex_lock(&mutex));
        OK(pthread_mutex_lock(&mutex));
        OK(pthread_mutex_unlock(&mutex));
        EXPECT(pthread_cond_timedwait(&never, &mutex, &until), ETIMEDOUT);
        OK(pthread_mutex_unlock(&mutex));
    }
}

/* Every write yields its CPU while it holds the lock. */
static void yielding(void)
{
    for (size_t i = 0; i < 1000; i++) {
        take(&table, false);
        lb_yield();
        OK(pthread_rwlock_unlock(&table));
    }
}

static LB_NOINLINE void use_once(pthread_rwlock_t *place, bool reads)
{
    *place = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
    take(place, reads);
    OK(pthread_rwlock_unlock(place));
}

/*
 * Two kinds of object take turns at one address, and neither is initialised or destroyed by
 * a call.
 */
static void recycled(void)
{
    for (size_t i = 0; i < 50000; i++) {
        use_once(&table, true);
        use_once(&table, false);
    }
}

static pthread_barrier_t all_alive;

static void *read_among_many(LB_UNUSED void *nothing)
{
    for (size_t i = 0; i < 200; i++) {
        look_up(0);
        if (i == 100)
            (void)pthread_barrier_wait(&all_alive);
    }
    return NULL;
}

static void crowd(void)
{
    static pthread_t threads[500];
    OK(pthread_barrier_init(&all_alive, NULL, LB_COUNT(threads)));
    for (size_t wave = 0; wave < 2; wave++) {
        for (size_t i = 0; i < LB_COUNT(threads); i++)
            threads[i] = start(read_among_many, NULL);
        for (size_t i = 0; i < LB_COUNT(threads); i++)
            join(threads[i]);
    }
}

static void read_a_thousand(void)
{
    for (size_t i = 0; i < 1000; i++)
        look_up(0);
}

static void forking(void)
{
    read_a_thousand();
    const pid_t child = fork();
    (void)read_only(NULL);
    if (child == 0)
        _exit(0);
    await_child(child);
}

static void crashing(void)
{
    read_a_thousand();
    OK(raise(SIGKILL));
}

static void serving(void)
{
    read_a_thousand();
    EXPECT(write(STDOUT_FILENO, "ready\n", 6), 6);
    for (;;)
        pause();
}

static void only_mutexes(void)
{
    touch_stripe(0);
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {
        {"counts", counts},     {"holds", holds},           {"bouncing", bouncing},
        {"innocent", innocent}, {"waiting", waiting},       {"conditions", conditions},
        {"yielding", yielding}, {"recycled", recycled},     {"crowd", crowd},
        {"forking", forking},   {"brief", read_a_thousand}, {"only-mutexes", only_mutexes},
        {"crashing", crashing}, {"serving", serving}};
    alarm(100);
    return play(scenes, LB_COUNT(scenes), argc, argv);
}
