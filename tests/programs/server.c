/*
 * A server that takes its orders from the pipe `orders` and answers into `answers`. It takes its
 * mutex 1,000 times as it starts, as often as each order says, and 1,000 times as it stops. All the
 * while a second thread waits for a gate, which an order of 0 opens.
 */
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/compiler.h"
#include "support/must.h"

static pthread_mutex_t work = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t gate = PTHREAD_RWLOCK_INITIALIZER;

__attribute__((noinline)) static void serve(uint64_t times)
{
    for (uint64_t i = 0; i < times; i++) {
        LB_MUST(pthread_mutex_lock(&work));
        LB_MUST(pthread_mutex_unlock(&work));
    }
}

static void *pass_gate(LB_UNUSED void *unused)
{
    LB_MUST(pthread_rwlock_rdlock(&gate));
    LB_MUST(pthread_rwlock_unlock(&gate));
    return NULL;
}

static void burn(uint64_t ns)
{
    for (const uint64_t end = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) + ns;
         lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) < end;)
        continue;
}

static void *stop(void *signals)
{
    int signal;
    LB_MUST(sigwait(signals, &signal));
    serve(1000);
    LB_MUST_SYS(creat("stopped", 0666));
    _exit(0);
}

/* Usage: program-server MILLISECONDS, the CPU time that starting takes. */
int main(int argc, char *argv[])
{
    static sigset_t signals;
    pthread_t waiter;
    pthread_t stopper;
    LB_MUST_SYS(sigemptyset(&signals));
    LB_MUST_SYS(sigaddset(&signals, SIGTERM));
    LB_MUST(pthread_sigmask(SIG_BLOCK, &signals, NULL));
    LB_MUST(pthread_create(&stopper, NULL, stop, &signals));
    LB_MUST(pthread_rwlock_wrlock(&gate));
    LB_MUST(pthread_create(&waiter, NULL, pass_gate, NULL));
    serve(1000);
    burn(argc > 1 ? strtoull(argv[1], NULL, 10) * LB_MS : 0);
    FILE *orders = fopen("orders", "r+e");
    FILE *answers = fopen("answers", "r+e");
    if (!orders || !answers || creat("ready", 0666) < 0)
        return 1;
    for (char line[32]; fgets(line, sizeof(line), orders);) {
        const uint64_t times = strtoull(line, NULL, 10);
        serve(times);
        if (!times) {
            LB_MUST(pthread_rwlock_unlock(&gate));
            LB_MUST(pthread_join(waiter, NULL));
        }
        const char *mutex = getenv("LOCKBENCH_MUTEX");
        if (fprintf(answers, "%s\n", mutex ? mutex : "native") < 0 || fflush(answers) != 0)
            return 1;
    }
    return 1;
}
