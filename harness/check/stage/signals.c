#include "check/stage/signals.h"

#include <signal.h>

#include "support/seam.h"

static void send(const struct lb_actor *actor, int signal, void (*handler)(int), int flags)
{
    LB_MUST_SYS(
        sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = flags}, NULL));
    LB_MUST(pthread_kill(actor->thread, signal));
}

static void do_nothing(LB_UNUSED int signal)
{
}

void lb_interrupt(const struct lb_actor *actor)
{
    send(actor, SIGUSR1, do_nothing, 0);
}

static void stumble(LB_UNUSED int signal)
{
    const int saved = errno;
    (void)nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL); /* any length will do */
    errno = saved;
}

void lb_trip_up(const struct lb_actor *actor)
{
    send(actor, SIGURG, stumble, SA_RESTART);
}

static void stand_still(LB_UNUSED int signal)
{
    struct lb_actor *actor = lb_this_actor();
    while (lb_load(&actor->frozen, ACQUIRE))
        lb_futex_wait(&actor->frozen, 1, LB_FOREVER);
}

void lb_freeze(struct lb_actor *actor)
{
    lb_store(&actor->frozen, 1U, RELEASE);
    send(actor, SIGUSR2, stand_still, SA_RESTART);
}

void lb_thaw(struct lb_actor *actor)
{
    lb_store(&actor->frozen, 0U, RELEASE);
    lb_futex_wake(&actor->frozen, 1);
}
