/*
 * glibc's writer-preferring rwlock can leave a reader asleep on a free lock for good. Seen in 2.36.
 *
 *     cc -pthread examples/glibc_deadlock.c -o glibc_deadlock && ./glibc_deadlock
 *
 * It exits 1 if the reader is stranded, 0 if not, and 2 if it cannot tell.
 *
 * The last reader to unlock first updates __readers, which starts a write phase, and then stores 1
 * in
 * __wrphase_futex. If it is preempted between the two, that write phase can end first. The store
 * then announces a writer that does not exist. Two signal handlers stand in for preemptions here;
 * nothing but glibc touches the lock.
 */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <gnu/libc-version.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static pthread_rwlock_t *lock;
static char *second_page;
static size_t page_size;
static sem_t arrived, unlock_now, finish_unlock, resume_reader, writer_leaves;

static void must(int error, const char *what)
{
    if (error) {
        (void)fprintf(stderr, "%s: %s\n", what, strerror(error < 0 ? errno : error));
        _exit(2);
    }
}

#define MUST(call) must(call, #call)

static struct timespec in_ms(long ms)
{
    struct timespec time;
    MUST(clock_gettime(CLOCK_REALTIME, &time));
    const long long ns = time.tv_nsec + ms * 1000000LL;
    return (struct timespec){time.tv_sec + (time_t)(ns / 1000000000), (long)(ns % 1000000000)};
}

static void await(sem_t *semaphore)
{
    const struct timespec end = in_ms(20000);
    MUST(sem_timedwait(semaphore, &end));
}

static void on_signal(int signal)
{
    if (signal == SIGSEGV)
        MUST(mprotect(second_page, page_size, PROT_READ | PROT_WRITE));
    MUST(sem_post(&arrived));
    await(signal == SIGSEGV ? &finish_unlock : &resume_reader);
}

static void *first_reader(void *unused)
{
    MUST(pthread_rwlock_rdlock(lock));
    MUST(sem_post(&arrived));
    await(&unlock_now);
    MUST(mprotect(second_page, page_size, PROT_READ)); /* so that it stops at the late store */
    MUST(pthread_rwlock_unlock(lock));
    return unused;
}

static void *timed_writer(void *unused)
{
    const struct timespec end = in_ms(1500);
    must(pthread_rwlock_timedwrlock(lock, &end) == ETIMEDOUT ? 0 : EAGAIN,
         "the writer did not time out");
    return unused;
}

static void *second_writer(void *unused)
{
    MUST(pthread_rwlock_wrlock(lock));
    MUST(sem_post(&arrived));
    await(&writer_leaves);
    MUST(pthread_rwlock_unlock(lock));
    return unused;
}

static void *second_reader(void *unused)
{
    MUST(pthread_rwlock_rdlock(lock));
    MUST(pthread_rwlock_unlock(lock));
    return unused;
}

/* The pause lets the thread get as far as it can. */
static pthread_t start(void *(*body)(void *), const char *story)
{
    pthread_t thread;
    puts(story);
    MUST(pthread_create(&thread, NULL, body, NULL));
    MUST(usleep(200000));
    return thread;
}

/* The lock lies across two pages, and the second begins with __wrphase_futex. */
static void set_up(void)
{
    page_size = (size_t)sysconf(_SC_PAGESIZE);
    char *pages =
        mmap(NULL, 2 * page_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    must(pages == MAP_FAILED ? errno : 0, "mmap");
    second_page = pages + page_size;
    lock = (pthread_rwlock_t *)(second_page - offsetof(pthread_rwlock_t, __data.__wrphase_futex));
    pthread_rwlockattr_t attributes;
    MUST(pthread_rwlockattr_init(&attributes));
    MUST(pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP));
    MUST(pthread_rwlock_init(lock, &attributes));
    sem_t *semaphores[] = {&arrived,       &unlock_now,    &finish_unlock,
                           &resume_reader, &writer_leaves, NULL};
    for (sem_t **semaphore = semaphores; *semaphore; semaphore++)
        MUST(sem_init(*semaphore, 0, 0));
    MUST(sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_signal}, NULL));
    MUST(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL));
}

int main(void)
{
    set_up();
    const pthread_t a = start(first_reader, "A reads.");
    await(&arrived);
    const pthread_t b = start(timed_writer, "B waits to write, with a deadline.");
    puts("A starts to unlock, and is preempted before its last store.");
    MUST(sem_post(&unlock_now));
    await(&arrived);
    const pthread_t d =
        start(second_writer, "D waits to write. B gives up, and hands it the lock.");
    MUST(pthread_join(b, NULL));
    await(&arrived);
    const pthread_t c = start(second_reader, "C waits to read, and is preempted.");
    MUST(pthread_kill(c, SIGUSR1));
    await(&arrived);
    puts("D unlocks. A finishes its unlock. C goes on.");
    MUST(sem_post(&writer_leaves));
    MUST(pthread_join(d, NULL));
    MUST(sem_post(&finish_unlock));
    MUST(pthread_join(a, NULL));
    MUST(sem_post(&resume_reader));
    const struct timespec end = in_ms(2000);
    const bool is_stranded = pthread_timedjoin_np(c, NULL, &end) == ETIMEDOUT;
    printf("glibc %s: %s\n", gnu_get_libc_version(),
           is_stranded ? "DEADLOCK. All others have unlocked and ended, and C still waits."
                       : "C got the lock.");
    return is_stranded;
}
