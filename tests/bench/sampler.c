/*
 * A measure of the time in lock calls that shares nothing with `profile`. Preloaded, it gives each
 * thread a timer, whose signal counts whether the thread is in such a call. It prints the seconds.
 */
#include <dlfcn.h>
#include <signal.h>

#include "programs/scenes.h"

static const long period_ns = 1370000;

static _Thread_local volatile bool is_in_call, has_timer;
static atomic_long samples;

static void sample(LB_UNUSED int signal, siginfo_t *timer, LB_UNUSED void *context)
{
    if (is_in_call)
        atomic_fetch_add(&samples, 1 + timer->si_overrun);
}

static void start_timer(void)
{
    has_timer = true;
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGPROF};
    event._sigev_un._tid = gettid();
    const struct itimerspec times = {{0, period_ns},
                                     {0, 1 + (long)(lb_now() % (uint64_t)period_ns)}};
    OK(sigaction(SIGPROF,
                 &(struct sigaction){.sa_sigaction = sample, .sa_flags = SA_RESTART | SA_SIGINFO},
                 NULL));
    OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
    OK(timer_settime(timer, 0, &times, NULL));
}

#define WRAP(name, type)                                                                           \
    int name(type lock)                                                                            \
    {                                                                                              \
        static int (*real)(type);                                                                  \
        if (!real)                                                                                 \
            memcpy(&real, &(void *){dlsym(RTLD_NEXT, #name)}, sizeof(real));                       \
        if (!has_timer)                                                                            \
            start_timer();                                                                         \
        is_in_call = true;                                                                         \
        const int result = real(lock);                                                             \
        is_in_call = false;                                                                        \
        return result;                                                                             \
    }

WRAP(pthread_mutex_lock, pthread_mutex_t *)
WRAP(pthread_mutex_unlock, pthread_mutex_t *)
WRAP(pthread_rwlock_rdlock, pthread_rwlock_t *)
WRAP(pthread_rwlock_wrlock, pthread_rwlock_t *)
WRAP(pthread_rwlock_unlock, pthread_rwlock_t *)

__attribute__((destructor)) static void print_seconds(void)
{
    (void)fprintf(stderr, "sampled %f\n", (double)(samples * period_ns) / 1e9);
}
