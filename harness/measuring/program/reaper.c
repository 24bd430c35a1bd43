#include "measuring/program/reaper.h"

#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measuring/machine/cpu_times.h"
#include "support/clock.h"

static int signals; /* a descriptor to read them from */

bool lb_become_reaper(const struct lb_reaper *reaper)
{
    /* Whatever the terminal or the program sends, it only makes us look again. */
    sigset_t all;
    return sigfillset(&all) == 0 && sigprocmask(SIG_SETMASK, &all, NULL) == 0 &&
           (signals = signalfd(-1, &all, SFD_CLOEXEC | SFD_NONBLOCK)) >= 0 &&
           prctl(PR_SET_CHILD_SUBREAPER, 1) == 0 && prctl(PR_SET_PDEATHSIG, SIGHUP) == 0 &&
           (!reaper->is_detached || setsid() >= 0);
}

/* Returns false once no child is left. */
static bool reap_ended(struct lb_tree_news *news, struct lb_death *latest)
{
    for (;;) {
        siginfo_t ended = {0};
        if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT | __WALL) != 0)
            return false;
        if (!ended.si_pid)
            return true;
        latest->at = lb_now();
        const bool is_first = ended.si_pid == news->first && !news->of_first.at;
        if (is_first)
            news->first_status = lb_read_status(ended.si_pid, 0);
        struct rusage usage;
        LB_MUST_SYS(wait4(ended.si_pid, &latest->status, __WALL, &usage));
        news->cpu_us += lb_cpu_us(&usage);
        news->voluntary_switches += usage.ru_nvcsw;
        news->involuntary_switches += usage.ru_nivcsw;
        if (is_first) {
            news->of_first.status = latest->status;
            news->of_first.at = latest->at;
        }
    }
}

void lb_reap(const struct lb_reaper *reaper)
{
    struct pollfd sources[] = {
        {.fd = signals, .events = POLLIN},
        {.fd = reaper->board ? reaper->board->listener : -1, .events = POLLIN}};
    struct lb_death latest = {0};
    for (bool has_told = false; reap_ended(reaper->news, &latest);) {
        /* If the first process was the last, our own end tells lockbench. */
        if (reaper->news->of_first.at && !has_told)
            has_told = kill(reaper->lockbench, SIGCHLD) == 0;
        const bool is_orphan = getppid() != reaper->lockbench;
        if (is_orphan && !(reaper->is_detached && lb_signal_descendants(getpid(), SIGKILL)))
            _exit(0);
        if (poll(sources, LB_COUNT(sources), is_orphan ? 10 : -1) > 0 && sources[1].revents)
            lb_hand_over_board(reaper->board);
        for (struct signalfd_siginfo unused; read(signals, &unused, sizeof(unused)) > 0;)
            continue;
    }
    reaper->news->of_last.status = latest.status;
    reaper->news->of_last.at = latest.at;
    _exit(0);
}
