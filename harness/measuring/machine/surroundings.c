#include "measuring/machine/surroundings.h"

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/message.h"
#include "support/clock.h"

/* A closed one's number would go to the next file opened, and our messages with it. */
static void fill_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDWR) != descriptor)
            lb_die(LB_EXIT_FAILED, "descriptor %d is closed, and /dev/null cannot stand in: %s",
                   descriptor, strerror(errno));
}

/* A thread's own locale overrides whatever a plug-in passes to setlocale, now or later. */
static void use_c_locale(void)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain || !uselocale(plain))
        lb_die(LB_EXIT_FAILED, "cannot use the C locale: %s", strerror(errno));
}

static void unblock_signals(void)
{
    sigset_t none;
    LB_MUST_SYS(sigemptyset(&none));
    LB_MUST(pthread_sigmask(SIG_SETMASK, &none, NULL));
}

/* Where a sandbox hides the policy, it is taken to be the ordinary one. */
static int scheduling_policy(void)
{
    const int policy = sched_getscheduler(0);
    return policy < 0 ? SCHED_OTHER : policy & ~SCHED_RESET_ON_FORK;
}

int lb_schedule_ordinarily(void)
{
    const unsigned long kernels_default_slack = 50 * LB_US;
    if (scheduling_policy() != SCHED_OTHER) {
        /* It takes a privilege to clear this flag. */
        const int kept = sched_getscheduler(0) & SCHED_RESET_ON_FORK;
        if (sched_setscheduler(0, SCHED_OTHER | kept, &(struct sched_param){0}) != 0)
            return errno;
    }
    (void)prctl(PR_SET_TIMERSLACK, kernels_default_slack); /* a refusal costs only promptness */
    return 0;
}

/* Under a real-time policy, a worker would keep the controller and the watchdog off its CPU. */
static void leave_other_policies(void)
{
    const bool was_ordinary = scheduling_policy() == SCHED_OTHER;
    const int error = lb_schedule_ordinarily();
    if (error)
        lb_die(LB_EXIT_USAGE,
               "cannot take the ordinary scheduling policy, SCHED_OTHER: %s; start without chrt",
               strerror(error));
    if (!was_ordinary)
        lb_say("note: going back to the ordinary scheduling policy, SCHED_OTHER");
}

static bool are_kept;

void lb_keep_surroundings(void)
{
    are_kept = true;
}

void lb_reset_surroundings(void)
{
    if (are_kept)
        return;
    fill_standard_descriptors();
    use_c_locale();
    unblock_signals();
    leave_other_policies();
}

void lb_save_surroundings(struct lb_surroundings *saved)
{
    saved->folder = open(".", O_PATH | O_DIRECTORY | O_CLOEXEC);
    saved->umask = umask(0);
    (void)umask(saved->umask);
    if (fegetenv(&saved->arithmetic) != 0 ||
        sched_getaffinity(0, sizeof(saved->cpus), saved->cpus) != 0)
        lb_die(LB_EXIT_FAILED, "cannot read this thread's settings: %s", strerror(errno));
}

void lb_restore_surroundings(const struct lb_surroundings *saved)
{
    lb_reset_surroundings();
    (void)umask(saved->umask);
    if (saved->folder >= 0 && (fchdir(saved->folder) != 0 || close(saved->folder) != 0))
        lb_die(LB_EXIT_FAILED, "cannot return to the working folder: %s", strerror(errno));
    cpu_set_t now[LB_COUNT(saved->cpus)];
    /* Set only if it changed, since some sandboxes forbid that. */
    const bool same_cpus =
        sched_getaffinity(0, sizeof(now), now) == 0 && CPU_EQUAL_S(sizeof(now), now, saved->cpus);
    if (fesetenv(&saved->arithmetic) != 0 ||
        (!same_cpus && sched_setaffinity(0, sizeof(saved->cpus), saved->cpus) != 0))
        lb_die(LB_EXIT_FAILED, "cannot undo what a plug-in changed: %s", strerror(errno));
}
