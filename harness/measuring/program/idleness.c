#include "measuring/program/waiting.h"

#include "measuring/process/interrupts.h"
#include "support/clock.h"

struct lb_waiting lb_begin_waiting(void)
{
    struct lb_waiting waiting = {0};
    waiting.held = lb_hold_signals(&waiting.usual);
    return waiting;
}

void lb_wait_until(struct lb_waiting *waiting, uint64_t until)
{
    const uint64_t now = lb_now();
    const struct timespec nap = lb_timespec_of(LB_MAX(until, now) - now);
    const int signal = sigtimedwait(&waiting->held, NULL, &nap);
    waiting->was_suspended |= signal == SIGCONT || lb_was_suspended();
    if (signal > 0 && signal != SIGCHLD && signal != SIGCONT) {
        waiting->interrupts++;
        lb_note_interrupt(signal);
    }
}

void lb_end_waiting(struct lb_waiting *waiting)
{
    waiting->was_suspended |= lb_was_suspended();
    LB_MUST(pthread_sigmask(SIG_SETMASK, &waiting->usual, NULL));
}

uint64_t lb_gap_for(const struct lb_tree *tree, uint64_t least_ns)
{
    return LB_MAX(least_ns, (lb_now() - tree->news->started_at) / 8);
}

uint64_t lb_idle_ns(struct lb_idleness *idleness, const struct lb_tree *tree, uint64_t gap_ns)
{
    const double housekeeping_share = 0.02; /* of one CPU */
    const uint64_t now = lb_now();
    const uint64_t elapsed = now - LB_MAX(idleness->looked_at, tree->news->started_at);
    if (elapsed < lb_gap_for(tree, gap_ns))
        return idleness->idle_ns;
    const double cpu_seconds = lb_cpu_seconds_of(tree);
    const bool is_idle =
        cpu_seconds - idleness->cpu_seconds < housekeeping_share * (double)elapsed / 1e9;
    *idleness = (struct lb_idleness){.looked_at = now,
                                     .idle_ns = is_idle ? idleness->idle_ns + elapsed : 0,
                                     .cpu_seconds = cpu_seconds};
    return idleness->idle_ns;
}
