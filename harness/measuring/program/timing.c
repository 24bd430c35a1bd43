#include "measuring/program/timing.h"

#include <sys/wait.h>

#include "base/message.h"
#include "base/wording.h"
#include "measuring/machine/cpu_times.h"
#include "measuring/process/interrupts.h"
#include "support/clock.h"

/* Reaps whatever has ended, orphans too, and says whether `child` was among them. */
static bool has_ended(pid_t child, int *status)
{
    for (pid_t ended; (ended = waitpid(-1, status, WNOHANG)) > 0;)
        if (ended == child)
            return true;
    return false;
}

static struct lb_outcome wait_for(pid_t child, const sigset_t *signals, uint64_t timeout_ns,
                                  bool *was_suspended)
{
    const uint64_t deadline = lb_now() + timeout_ns;
    for (;;) {
        const uint64_t now = lb_now();
        const struct timespec nap = lb_timespec_of(LB_MAX(deadline, now) - now);
        const int signal = sigtimedwait(signals, NULL, &nap);
        int status;
        if (signal == SIGCHLD && has_ended(child, &status))
            return lb_outcome_of(status);
        *was_suspended = signal == SIGCONT;
        if (signal > 0 && signal != SIGCHLD && !*was_suspended)
            lb_note_interrupt(signal);
        if (*was_suspended || lb_interrupted() || now >= deadline)
            break;
    }
    (void)kill(-child, SIGKILL); /* Whatever this misses, lb_kill_descendants finds. */
    return (struct lb_outcome){.ending = LB_HUNG,
                               .cause = lb_format("still running after %s; see --timeout",
                                                  lb_time_text((double)timeout_ns))};
}

struct lb_timing lb_time_program(const struct lb_launch *launch, uint64_t timeout_ns)
{
    sigset_t usual;
    const sigset_t signals = lb_hold_signals(&usual);
    struct lb_timing timing = {0};
    if (!lb_interrupted()) {
        lb_adopt_orphans();
        const struct rusage before = lb_usage_of(RUSAGE_CHILDREN);
        /* Before the launch, since the program may have the CPU well before we get it back. */
        const uint64_t started_at = lb_now();
        const pid_t child = lb_launch(launch);
        timing.outcome = wait_for(child, &signals, timeout_ns, &timing.was_suspended);
        timing.seconds = (double)(lb_now() - started_at) / 1e9;
        if (!lb_kill_descendants())
            lb_die(LB_EXIT_FAILED, "the program left a process that we may not kill, and that "
                                   "would disturb the next run");
        const struct rusage after = lb_usage_of(RUSAGE_CHILDREN);
        timing.cpu_seconds = (double)(lb_cpu_us(&after) - lb_cpu_us(&before)) / 1e6;
        timing.voluntary_switches = (double)(after.ru_nvcsw - before.ru_nvcsw);
        timing.involuntary_switches = (double)(after.ru_nivcsw - before.ru_nivcsw);
        timing.was_suspended |= lb_was_suspended();
    }
    LB_MUST(pthread_sigmask(SIG_SETMASK, &usual, NULL));
    if (lb_interrupted())
        timing.outcome = (struct lb_outcome){.ending = LB_INTERRUPTED, .cause = "interrupted"};
    return timing;
}
