/* What works on glibc's default rwlock although POSIX does not promise it. */
#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/time.h>

#include "programs/scenes.h"

typedef int operation(pthread_rwlock_t *lock);

static pthread_rwlock_t locks[2];
static atomic_bool is_over;

static void read_once(pthread_rwlock_t *lock)
{
    OK(pthread_rwlock_rdlock(lock));
    OK(pthread_rwlock_unlock(lock));
}

static void *write_once(void *waiter)
{
    announce(waiter);
    OK(pthread_rwlock_wrlock(&locks[0]));
    OK(pthread_rwlock_unlock(&locks[0]));
    return NULL;
}

static void *read_in_thread(void *lock)
{
    read_once(lock);
    return NULL;
}

/* A reader waits for another, which comes behind a writer. */
static void dependent_readers(void)
{
    struct waiter writer = {0};
    OK(pthread_rwlock_rdlock(&locks[0]));
    start_waiter(&writer, write_once);
    lb_sleep_until(lb_now() + 10 * LB_MS); /* The writer now starves, and holds readers back. */
    join(start(read_in_thread, &locks[0]));
    OK(pthread_rwlock_unlock(&locks[0]));
    join(writer.thread);
}

static atomic_uint reads_begun;

/* Each read lasts until another has begun, or for a millisecond if that one is held back. */
static void *overlap(LB_UNUSED void *nothing)
{
    OK(pthread_rwlock_rdlock(&locks[1]));
    while (!atomic_load(&is_over)) {
        OK(pthread_rwlock_rdlock(&locks[0]));
        read_once(&locks[0]);
        const uint32_t begun = atomic_fetch_add(&reads_begun, 1) + 1;
        const uint64_t until = lb_now() + LB_MS;
        AWAIT(atomic_load(&reads_begun) != begun || lb_now() > until);
        OK(pthread_rwlock_unlock(&locks[0]));
    }
    OK(pthread_rwlock_unlock(&locks[1]));
    return NULL;
}

/* This one is not so on glibc: a writer gets past readers that overlap, recurse and nest. */
static void writer_progress(void)
{
    const pthread_t readers[] = {start(overlap, NULL), start(overlap, NULL), start(overlap, NULL)};
    for (int i = 0; i < 5; i++) {
        const uint32_t begun = atomic_load(&reads_begun);
        AWAIT(atomic_load(&reads_begun) > begun + 10);
        (void)write_once(&(struct waiter){0});
    }
    atomic_store(&is_over, true);
    for (size_t i = 0; i < LB_COUNT(readers); i++)
        join(readers[i]);
}

static atomic_int ticks;

static void read_on_tick(LB_UNUSED int signal)
{
    read_once(&locks[0]);
    atomic_fetch_add(&ticks, 1);
}

static void *expect_held(void *lock)
{
    EXPECT(pthread_rwlock_trywrlock(lock), EBUSY);
    return NULL;
}

/* A handler reads at any point of its thread's reads, and of its tries to write. */
static void signal_handlers(void)
{
    OK(pthread_rwlock_rdlock(&locks[1]));
    OK(sigaction(SIGPROF, &(struct sigaction){.sa_handler = read_on_tick}, NULL));
    OK(setitimer(ITIMER_PROF, &(struct itimerval){{0, 100}, {0, 100}}, NULL));
    while (atomic_load(&ticks) < 50)
        read_once(&locks[0]);
    OK(pthread_rwlock_rdlock(&locks[0]));
    while (atomic_load(&ticks) < 100)
        (void)expect_held(&locks[0]);
    OK(setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL));
    OK(pthread_rwlock_unlock(&locks[0]));
    OK(pthread_rwlock_unlock(&locks[1]));
    (void)write_once(&(struct waiter){0});
}

/* Enough reads for a lock that adapts to do so. */
static void make_much_read(pthread_rwlock_t *lock)
{
    OK(pthread_rwlock_init(lock, NULL));
    for (int i = 0; i < 2000; i++)
        read_once(lock);
}

static void *unlock_in_thread(void *lock)
{
    OK(pthread_rwlock_unlock(lock));
    return NULL;
}

/* A free lock moves, after a hand-over, to where another was dropped while it was read-held. */
static void moving_free(void)
{
    make_much_read(&locks[0]);
    OK(pthread_rwlock_rdlock(&locks[0]));
    join(start(unlock_in_thread, &locks[0]));
    make_much_read(&locks[1]);
    OK(pthread_rwlock_rdlock(&locks[1]));
    pthread_rwlock_t elsewhere;
    memcpy(&elsewhere, &locks[0], sizeof(elsewhere));
    OK(pthread_rwlock_rdlock(&elsewhere));
    join(start(expect_held, &elsewhere));
    OK(pthread_rwlock_unlock(&elsewhere));
    memcpy(&locks[1], &elsewhere, sizeof(elsewhere));
    OK(pthread_rwlock_trywrlock(&locks[1]));
    OK(pthread_rwlock_unlock(&locks[1]));
    OK(pthread_rwlock_init(&locks[0], NULL));
}

static void moving(void)
{
    pthread_rwlock_t old = PTHREAD_RWLOCK_INITIALIZER;
    pthread_rwlock_t new;
    OK(pthread_rwlock_wrlock(&old));
    memcpy(&new, &old, sizeof(old));
    join(start(expect_held, &new));
    OK(pthread_rwlock_unlock(&new));
    read_once(&new);
}

static operation *operation_at(void *address)
{
    operation *found;
    EXPECT(address != NULL, true);
    memcpy(&found, &address, sizeof(address));
    return found;
}

/* The old name is served. A handle leads past the preloaded library, and is still kept out. */
static void other_names(void)
{
    void *old_name = dlsym(RTLD_DEFAULT, "__pthread_rwlock_tryrdlock"); /* glibc hides its own. */
    OK(pthread_rwlock_rdlock(&locks[0]));
    if (getenv("LOCKBENCH_LOCK")) {
        OK(operation_at(old_name)(&locks[0]));
        OK(pthread_rwlock_unlock(&locks[0]));
    }
    EXPECT(operation_at(dlsym(dlopen(LIBC_SO, RTLD_NOW), "pthread_rwlock_trywrlock"))(&locks[0]),
           EBUSY);
    OK(pthread_rwlock_unlock(&locks[0]));
}

static void keys(void)
{
    dependent_readers();
    pthread_key_t made[PTHREAD_KEYS_MAX];
    for (size_t i = 0; i < LB_COUNT(made); i++) {
        OK(pthread_key_create(&made[i], NULL));
        OK(pthread_setspecific(made[i], &made[i]));
    }
    EXPECT(pthread_key_create(&made[0], NULL), EAGAIN);
    for (size_t i = 0; i < LB_COUNT(made); i++) {
        EXPECT(pthread_getspecific(made[i]) == &made[i], true);
        OK(pthread_key_delete(made[i]));
    }
}

/* A process that asks for membarrier dies. */
static void sandbox(void)
{
    struct sock_filter program[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
              &(struct sock_fprog){LB_COUNT(program), program}) != 0)
        _exit(77);
    for (int i = 0; i < 200000; i++) {
        pthread_rwlock_t fresh = PTHREAD_RWLOCK_INITIALIZER;
        read_once(&fresh);
        read_once(&locks[0]);
    }
    (void)write_once(&(struct waiter){0});
}

/* The process ends with its last thread, whatever threads the library has started. */
static void last_thread(void)
{
    read_once(&locks[0]);
    join(start(read_in_thread, &locks[0]));
    pthread_exit(NULL);
}

/* stdio's buffers are written after all destructors, so this gives a waiter time to crash. */
static ssize_t write_slowly(LB_UNUSED void *cookie, LB_UNUSED const char *bytes, size_t size)
{
    lb_sleep_until(lb_now() + 50 * LB_MS);
    return (ssize_t)size;
}

static void exit_with_waiter(void)
{
    static struct waiter writer;
    OK(pthread_rwlock_rdlock(&locks[0]));
    start_waiter(&writer, write_once);
    FILE *slow = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_slowly});
    EXPECT(slow && fputc(0, slow) == 0, true);
}

int main(int argc, char *argv[])
{
    static const struct scene scenes[] = {{"dependent-readers", dependent_readers},
                                          {"writer-progress", writer_progress},
                                          {"signal-handlers", signal_handlers},
                                          {"moving", moving},
                                          {"moving-free", moving_free},
                                          {"other-names", other_names},
                                          {"keys", keys},
                                          {"sandbox", sandbox},
                                          {"last-thread", last_thread},
                                          {"exit-with-waiter", exit_with_waiter}};
    alarm(60);
    return play(scenes, LB_COUNT(scenes), argc, argv);
}
