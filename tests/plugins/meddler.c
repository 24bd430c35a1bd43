/*
 * A mutex whose library changes all that it can of the process, when it is loaded and whenever it
 * is set up. It crashes if a measured thread still runs under those changes.
 */
#include <fenv.h>
#include <locale.h>
#include <lockbench/lock.h>
#include <sched.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/compiler.h"
#include "support/posix.h"

static cpu_set_t allowed;

static void meddle_with_thread(void)
{
    cpu_set_t last;
    CPU_ZERO(&last);
    size_t cpu = CPU_SETSIZE - 1;
    while (!CPU_ISSET(cpu, &allowed))
        cpu--;
    CPU_SET(cpu, &last);
    LB_MUST_SYS(sched_setaffinity(0, sizeof(last), &last));
    LB_MUST_SYS(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}));
}

__attribute__((constructor)) static void meddle_with_process(void)
{
    sigset_t all;
    LB_MUST_SYS(sched_getaffinity(0, sizeof(allowed), &allowed));
    (void)setlocale(LC_ALL, ""); /* it may not be installed */
    (void)umask(0777);
    LB_MUST(fesetround(FE_UPWARD));
    LB_MUST_SYS(chdir("elsewhere"));
    LB_MUST_SYS(close(STDIN_FILENO) | close(STDERR_FILENO));
    LB_MUST_SYS(sigfillset(&all));
    LB_MUST(pthread_sigmask(SIG_SETMASK, &all, NULL));
    meddle_with_thread();
}

static int init(void *lock)
{
    meddle_with_thread();
    return pthread_mutex_init(lock, NULL);
}

static int attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    meddle_with_thread();
    return 0;
}

/* The test puts its one thread on the first CPU, or on all. */
static bool is_undisturbed(void)
{
    cpu_set_t now;
    sigset_t blocked;
    LB_MUST_SYS(sched_getaffinity(0, sizeof(now), &now));
    LB_MUST(pthread_sigmask(SIG_SETMASK, NULL, &blocked));
    size_t first = 0;
    while (!CPU_ISSET(first, &allowed))
        first++;
    return CPU_ISSET(first, &now) && sched_getscheduler(0) == SCHED_OTHER &&
           !sigismember(&blocked, SIGUSR1);
}

static void acquire(void *lock, void *thread)
{
    uint64_t *acquisitions = thread;
    if (++*acquisitions == 100 && !is_undisturbed())
        abort();
    lb_must_lock(lock);
}

static void release(void *lock, LB_UNUSED void *thread)
{
    lb_must_unlock(lock);
}

static const struct lb_lock_type meddler = {
    .name = "meddler",
    .size = sizeof(pthread_mutex_t),
    .traits = LB_SLEEPS,
    .init = init,
    .thread_size = sizeof(uint64_t),
    .attach = attach,
    .read_lock = acquire,
    .read_unlock = release,
    .write_lock = acquire,
    .write_unlock = release,
};

LB_PLUGIN(&meddler)
