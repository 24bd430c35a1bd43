/* What POSIX and glibc promise of an rwlock, which `lockbench exec` must keep on any lock. */
#include <signal.h>
#include <sys/mman.h>

#include "programs/scenes.h"

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static const clockid_t clocks[] = {CLOCK_REALTIME, CLOCK_MONOTONIC};

static void *write_once(void *waiter)
{
    announce(waiter);
    errno = ENOTTY;
    OK(pthread_rwlock_wrlock(&lock));
    EXPECT(errno, ENOTTY);
    atomic_store(&((struct waiter *)waiter)->is_through, true);
    OK(pthread_rwlock_unlock(&lock));
    return NULL;
}

static void expect_free(pthread_rwlock_t *which)
{
    OK(pthread_rwlock_trywrlock(which));
    OK(pthread_rwlock_unlock(which));
}

static void recursion(void)
{
    struct waiter writer = {0};
    const struct timespec past = {0};
    OK(pthread_rwlock_rdlock(&lock));
    start_waiter(&writer, write_once);
    OK(pthread_rwlock_rdlock(&lock));
    OK(pthread_rwlock_tryrdlock(&lock));
    OK(pthread_rwlock_timedrdlock(&lock, &past));
    for (int i = 0; i < 3; i++)
        OK(pthread_rwlock_unlock(&lock));
    EXPECT(atomic_load(&writer.is_through), false);
    OK(pthread_rwlock_unlock(&lock));
    join(writer.thread);
}

static void own_lock(void)
{
    const struct timespec soon = in(CLOCK_REALTIME, LB_MS);
    OK(pthread_rwlock_wrlock(&lock));
    EXPECT(pthread_rwlock_wrlock(&lock), EDEADLK);
    EXPECT(pthread_rwlock_rdlock(&lock), EDEADLK);
    EXPECT(pthread_rwlock_timedwrlock(&lock, &soon), EDEADLK);
    EXPECT(pthread_rwlock_timedrdlock(&lock, &soon), EDEADLK);
    EXPECT(pthread_rwlock_trywrlock(&lock), EBUSY);
    EXPECT(pthread_rwlock_tryrdlock(&lock), EBUSY);
    OK(pthread_rwlock_unlock(&lock));
    OK(pthread_rwlock_rdlock(&lock));
    EXPECT(pthread_rwlock_trywrlock(&lock), EBUSY);
    EXPECT(pthread_rwlock_timedwrlock(&lock, &soon), ETIMEDOUT);
    OK(pthread_rwlock_unlock(&lock));
    expect_free(&lock);
}

static void *give_up(void *is_write_held)
{
    EXPECT(pthread_rwlock_trywrlock(&lock), EBUSY);
    if (is_write_held)
        EXPECT(pthread_rwlock_tryrdlock(&lock), EBUSY);
    for (size_t i = 0; i < LB_COUNT(clocks); i++) {
        for (int reads = 0; reads <= !!is_write_held; reads++) {
            const struct timespec until = in(clocks[i], 2 * LB_MS);
            EXPECT((reads ? pthread_rwlock_clockrdlock
                          : pthread_rwlock_clockwrlock)(&lock, clocks[i], &until),
                   ETIMEDOUT);
            EXPECT(lb_clock_ns(clocks[i]) >= lb_ns_of(&until), true);
        }
    }
    EXPECT(pthread_rwlock_timedwrlock(&lock, &(struct timespec){.tv_sec = -1}), ETIMEDOUT);
    EXPECT(pthread_rwlock_timedwrlock(&lock, &(struct timespec){.tv_nsec = 1000000000}), EINVAL);
    EXPECT(pthread_rwlock_clockrdlock(&lock, CLOCK_PROCESS_CPUTIME_ID, &(struct timespec){0}),
           EINVAL);
    return NULL;
}

static void *write_in_time(void *waiter)
{
    const struct timespec until = in(CLOCK_REALTIME, 3600 * LB_SECOND);
    announce(waiter);
    OK(pthread_rwlock_timedwrlock(&lock, &until));
    atomic_store(&((struct waiter *)waiter)->is_through, true);
    OK(pthread_rwlock_unlock(&lock));
    return NULL;
}

static void giving_up(void)
{
    for (int writes = 0; writes < 2; writes++) {
        OK((writes ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&lock));
        join(start(give_up, writes ? &lock : NULL));
        struct waiter patient = {0};
        start_waiter(&patient, write_in_time);
        join(start(give_up, writes ? &lock : NULL));
        OK(pthread_rwlock_unlock(&lock));
        join(patient.thread);
        OK(pthread_rwlock_timedwrlock(&lock, &(struct timespec){0}));
        OK(pthread_rwlock_unlock(&lock));
    }
}

static void *share(LB_UNUSED void *nothing)
{
    OK(pthread_rwlock_rdlock(&lock));
    OK(pthread_rwlock_unlock(&lock));
    for (int i = 0; i < 20000; i++) {
        OK(pthread_rwlock_tryrdlock(&lock));
        OK(pthread_rwlock_unlock(&lock));
    }
    return NULL;
}

/* With only readers about, no read waits and no try fails. */
static void sharing(void)
{
    OK(pthread_rwlock_rdlock(&lock));
    run_together(3, share, NULL);
    OK(pthread_rwlock_unlock(&lock));
    expect_free(&lock);
}

static void *unlock_once(LB_UNUSED void *nothing)
{
    OK(pthread_rwlock_unlock(&lock));
    return NULL;
}

static void *read_and_leave(LB_UNUSED void *nothing)
{
    OK(pthread_rwlock_rdlock(&lock));
    return NULL;
}

static void handing_over(void)
{
    /* So many reads first that a lock which adapts to them has done so. */
    for (int i = 0; i < 100000; i++) {
        OK(pthread_rwlock_rdlock(&lock));
        OK(pthread_rwlock_unlock(&lock));
    }
    struct waiter writer = {0};
    OK(pthread_rwlock_rdlock(&lock));
    OK(pthread_rwlock_rdlock(&lock));
    start_waiter(&writer, write_once);
    join(start(unlock_once, NULL));
    EXPECT(atomic_load(&writer.is_through), false);
    join(start(unlock_once, NULL));
    join(writer.thread);
    join(start(read_and_leave, NULL));
    join(start(give_up, NULL));
    OK(pthread_rwlock_unlock(&lock));
    expect_free(&lock);
}

static void ignore(LB_UNUSED int signal)
{
}

static void *write_until_cancelled(void *waiter)
{
    pthread_rwlock_t own = PTHREAD_RWLOCK_INITIALIZER;
    expect_free(&own);
    (void)write_once(waiter);
    for (;;)
        (void)pause();
    return NULL;
}

static void interruptions(void)
{
    struct waiter writer = {0};
    OK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = ignore}, NULL));
    /* A lock that is in steady use has a path of its own. */
    for (int i = 0; i < 100; i++)
        OK(pthread_rwlock_wrlock(&lock) | pthread_rwlock_unlock(&lock));
    OK(pthread_rwlock_wrlock(&lock));
    start_waiter(&writer, write_until_cancelled);
    OK(pthread_kill(writer.thread, SIGUSR1));
    OK(pthread_cancel(writer.thread));
    OK(pthread_rwlock_unlock(&lock));
    join(writer.thread);
    EXPECT(atomic_load(&writer.is_through), true);
    expect_free(&lock);
}

static void initialisers(void)
{
    pthread_rwlock_t locks[2] = {PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
    expect_free(&locks[0]);
    /* A copy of a free lock, as realloc makes, is a lock of its own. */
    memcpy(&locks[1], &locks[0], sizeof(locks[0]));
    OK(pthread_rwlock_wrlock(&locks[0]));
    expect_free(&locks[1]);
    OK(pthread_rwlock_destroy(&locks[0]));
    memset(&locks[0], 0xa5, sizeof(locks[0]));
    OK(pthread_rwlock_init(&locks[0], NULL));
    expect_free(&locks[0]);
}

static void between_processes(void)
{
    pthread_rwlock_t *shared =
        mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    pthread_rwlockattr_t attributes;
    OK(pthread_rwlockattr_init(&attributes));
    OK(pthread_rwlockattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
    OK(pthread_rwlock_init(shared, &attributes));
    expect_free(shared);
    const pid_t child = fork();
    if (child == 0)
        _exit(pthread_rwlock_rdlock(shared));
    await_child(child);
    EXPECT(pthread_rwlock_trywrlock(shared), EBUSY);
}

static atomic_bool is_over;

static void *keep_reading(LB_UNUSED void *nothing)
{
    while (!atomic_load(&is_over)) {
        pthread_rwlock_t fresh = PTHREAD_RWLOCK_INITIALIZER;
        expect_free(&fresh);
        OK(pthread_rwlock_rdlock(&lock));
        OK(pthread_rwlock_unlock(&lock));
    }
    return NULL;
}

static void forking(void)
{
    OK(pthread_rwlock_rdlock(&lock));
    pid_t child = fork();
    if (child == 0) {
        join(start(give_up, NULL));
        OK(pthread_rwlock_unlock(&lock));
        expect_free(&lock);
        _exit(0);
    }
    await_child(child);
    OK(pthread_rwlock_unlock(&lock));
    /* The other thread may be anywhere at the moment of the fork. */
    const pthread_t reader = start(keep_reading, NULL);
    for (int i = 0; i < 20; i++) {
        if ((child = fork()) == 0) {
            pthread_rwlock_t fresh = PTHREAD_RWLOCK_INITIALIZER;
            expect_free(&fresh);
            _exit(pthread_rwlock_rdlock(&lock) | pthread_rwlock_unlock(&lock));
        }
        await_child(child);
    }
    atomic_store(&is_over, true);
    join(reader);
}

enum { HELD = 5000, FORGOTTEN = 1000000 };
static pthread_rwlock_t many[HELD];

static void *find_all_held(LB_UNUSED void *nothing)
{
    for (size_t i = 0; i < HELD; i += 50)
        EXPECT(pthread_rwlock_trywrlock(&many[i]), EBUSY);
    return NULL;
}

static long peak_megabytes(void)
{
    struct rusage usage;
    OK(getrusage(RUSAGE_SELF, &usage));
    return usage.ru_maxrss / 1024;
}

static void forget_locks(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        pthread_rwlock_t fresh = PTHREAD_RWLOCK_INITIALIZER;
        OK((i % 2 ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&fresh));
        OK(i % 3 ? pthread_rwlock_unlock(&fresh) : pthread_rwlock_destroy(&fresh));
    }
}

/* Thousands stay held while a million others come and go, most of them never destroyed. */
static void multitudes(void)
{
    const long before = peak_megabytes();
    for (size_t i = 0; i < HELD; i++)
        OK((i % 2 ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&many[i]));
    forget_locks(FORGOTTEN);
    EXPECT(peak_megabytes() < before + 32, true);
    join(start(find_all_held, NULL));
    for (size_t i = 0; i < HELD; i++)
        OK(pthread_rwlock_unlock(&many[i * 7 % HELD]));
    for (size_t i = 0; i < HELD; i += 50)
        expect_free(&many[i]);
}

static struct {
    pthread_rwlock_t lock;
    atomic_int readers, writers;
} rooms[3];

static int enter_somehow(pthread_rwlock_t *which, bool reads, uint32_t way)
{
    if (way == 0)
        return (reads ? pthread_rwlock_tryrdlock : pthread_rwlock_trywrlock)(which);
    if (way > 1)
        return (reads ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(which);
    const struct timespec until = in(CLOCK_MONOTONIC, 20 * LB_US);
    return (reads ? pthread_rwlock_clockrdlock : pthread_rwlock_clockwrlock)(which, CLOCK_MONOTONIC,
                                                                             &until);
}

static void *use_rooms(void *seed)
{
    for (uint32_t random = *(const uint32_t *)seed; !atomic_load(&is_over);) {
        random = random * 1664525 + 1013904223;
        const size_t room = (random >> 8) % LB_COUNT(rooms);
        const bool reads = random >> 30;
        /* The first room sees only blocking calls, which have a path of their own. */
        if (enter_somehow(&rooms[room].lock, reads, room ? random >> 24 & 7 : 2) != 0)
            continue;
        atomic_int *mine = reads ? &rooms[room].readers : &rooms[room].writers;
        atomic_fetch_add(mine, 1);
        EXPECT(atomic_load(&rooms[room].writers), !reads);
        EXPECT(!reads && atomic_load(&rooms[room].readers), false);
        atomic_fetch_sub(mine, 1);
        OK(pthread_rwlock_unlock(&rooms[room].lock));
    }
    return NULL;
}

/* Exclusion holds under every kind of call, while idle locks are recycled. */
static void exclusion(void)
{
    static uint32_t seeds[] = {1, 2, 3};
    pthread_t users[LB_COUNT(seeds)];
    atomic_store(&is_over, false);
    for (size_t i = 0; i < LB_COUNT(users); i++)
        users[i] = start(use_rooms, &seeds[i]);
    forget_locks(FORGOTTEN / 2);
    atomic_store(&is_over, true);
    for (size_t i = 0; i < LB_COUNT(users); i++)
        join(users[i]);
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {
        {"recursion", recursion},       {"own-lock", own_lock},
        {"giving-up", giving_up},       {"sharing", sharing},
        {"handing-over", handing_over}, {"interruptions", interruptions},
        {"initialisers", initialisers}, {"between-processes", between_processes},
        {"forking", forking},           {"multitudes", multitudes},
        {"exclusion", exclusion}};
    alarm(100);
    return play(scenes, LB_COUNT(scenes), argc, argv);
}
