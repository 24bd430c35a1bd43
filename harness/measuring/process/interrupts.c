#include "measuring/process/interrupts.h"

#include <unistd.h>

#include "base/message.h"
#include "support/must.h"

static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t interrupted;

void lb_set_signal_action(int signal, void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    LB_MUST_SYS(sigaction(signal, &action, NULL));
}

/* Under nohup, a hang-up is no reason to stop. */
static bool is_wanted(int signal)
{
    struct sigaction action;
    LB_MUST_SYS(sigaction(signal, NULL, &action));
    return signal != SIGHUP || action.sa_handler != SIG_IGN;
}

static void handle_interrupts(void (*handler)(int))
{
    for (size_t i = 0; i < LB_COUNT(interrupts); i++)
        if (is_wanted(interrupts[i]))
            lb_set_signal_action(interrupts[i], handler);
}

void lb_note_interrupt(LB_UNUSED int signal)
{
    interrupted = 1;
}

static void leave_at_once(LB_UNUSED int signal)
{
    _exit(LB_EXIT_INTERRUPTED);
}

void lb_catch_interrupts(void)
{
    handle_interrupts(lb_note_interrupt);
}

void lb_release_interrupts(void)
{
    handle_interrupts(leave_at_once);
}

void lb_ignore_interrupts(void)
{
    handle_interrupts(SIG_IGN);
}

bool lb_interrupted(void)
{
    return interrupted;
}

sigset_t lb_hold_signals(sigset_t *usual)
{
    sigset_t signals;
    LB_MUST_SYS(sigemptyset(&signals));
    LB_MUST_SYS(sigaddset(&signals, SIGCHLD));
    LB_MUST_SYS(sigaddset(&signals, SIGCONT));
    for (size_t i = 0; i < LB_COUNT(interrupts); i++)
        if (is_wanted(interrupts[i]))
            LB_MUST_SYS(sigaddset(&signals, interrupts[i]));
    LB_MUST(pthread_sigmask(SIG_BLOCK, &signals, usual));
    return signals;
}

bool lb_was_suspended(void)
{
    sigset_t pending;
    LB_MUST_SYS(sigpending(&pending));
    return sigismember(&pending, SIGCONT);
}
