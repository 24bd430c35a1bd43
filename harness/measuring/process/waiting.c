#include "measuring/process/waiting.h"

#include <sys/wait.h>
#include <unistd.h>

#include "measuring/process/interrupts.h"
#include "support/clock.h"
#include "support/compiler.h"

struct lb_waiting lb_begin_waiting(void)
{
    struct lb_waiting waiting = {0};
    waiting.held = lb_hold_signals(&waiting.usual);
    return waiting;
}

bool lb_take_signal(const struct lb_waiting *waiting, uint64_t until, siginfo_t *received)
{
    const uint64_t now = lb_now();
    const struct timespec nap = lb_timespec_of(LB_MAX(until, now) - now);
    return sigtimedwait(&waiting->held, received, &nap) > 0;
}

void lb_wait_until(struct lb_waiting *waiting, uint64_t until)
{
    siginfo_t received;
    const int signal = lb_take_signal(waiting, until, &received) ? received.si_signo : 0;
    waiting->was_suspended |= signal == SIGCONT || lb_was_suspended();
    if (signal && signal != SIGCHLD && signal != SIGCONT) {
        waiting->interrupts++;
        lb_note_interrupt(signal);
    }
}

void lb_end_waiting(struct lb_waiting *waiting)
{
    waiting->was_suspended |= lb_was_suspended();
    LB_MUST(pthread_sigmask(SIG_SETMASK, &waiting->usual, NULL));
}

void lb_kill_child(pid_t child)
{
    LB_MUST_SYS(kill(child, SIGKILL));
    LB_MUST_SYS(TEMP_FAILURE_RETRY(waitpid(child, NULL, 0)));
}
