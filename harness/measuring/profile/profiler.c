#include "measuring/profile/profiler.h"

#include <sys/auxv.h>
#include <sys/wait.h>

#include "base/file.h"
#include "base/message.h"
#include "measuring/process/interrupts.h"
#include "measuring/profile/families.h"
#include "measuring/profile/observer.h"
#include "measuring/program/environment.h"
#include "measuring/program/launch.h"
#include "preload/common/board.h"
#include "preload/common/ownership.h"
#include "support/clock.h"
#include "support/order.h"

/* The typical time between two readings of the clock with nothing in between. */
static uint64_t clock_cost_ns(void)
{
    double gaps[1001];
    for (size_t i = 0; i < LB_COUNT(gaps); i++) {
        const uint64_t start = lb_now();
        gaps[i] = (double)(lb_now() - start);
    }
    qsort(gaps, LB_COUNT(gaps), sizeof(gaps[0]), lb_ascending);
    return (uint64_t)gaps[LB_COUNT(gaps) / 2];
}

/*
 * The kernel keeps the coarse clock in a page beside the vDSO. The layout of that page is not
 * fixed, so this searches it for the time. Returns 0 if it is not there.
 */
static int64_t find_tick_offset(void)
{
    const char *map = lb_read_file("/proc/self/maps", NULL);
    const char *line = map ? strstr(map, "[vvar]") : NULL;
    while (line && line > map && line[-1] != '\n')
        line--;
    const uintptr_t page = line ? (uintptr_t)strtoull(line, NULL, 16) : 0;
    const volatile uint64_t *words = (const uint64_t *)page;
    for (int attempt = 0; page && attempt < 3; attempt++) {
        const uint64_t now = lb_clock_ns(CLOCK_MONOTONIC_COARSE);
        for (size_t i = 0; i + 1 < 4096 / sizeof(*words); i++)
            if (words[i] == now / LB_SECOND && words[i + 1] == now % LB_SECOND)
                return (intptr_t)((uintptr_t)&words[i] - getauxval(AT_SYSINFO_EHDR));
    }
    return 0;
}

static void open_ledger(struct lb_ledger *ledger)
{
    ledger->clock_ns = clock_cost_ns();
    ledger->tick_offset = find_tick_offset();
    ledger->groups_used = LB_FIRST_GROUP;
    for (enum lb_primitive primitive = LB_RWLOCK; primitive < LB_FIRST_GROUP; primitive++)
        ledger->groups[primitive].primitive = primitive;
    for (size_t i = 0; i < LB_LISTED_THREADS; i++) {
        const int error = lb_ownership_init(&ledger->threads[i].ownership, PTHREAD_PROCESS_SHARED);
        if (error)
            lb_die(LB_EXIT_FAILED, "cannot make a robust mutex, which profiling needs: %s",
                   strerror(error));
    }
}

/* Some servers stop their workers with a SIGTERM to their whole process group, and so to us. */
static bool is_interrupt(const siginfo_t *received, pid_t child)
{
    if (received->si_signo == SIGTERM && received->si_code == SI_USER)
        return received->si_pid != child && !lb_is_descendant(received->si_pid);
    return received->si_signo != SIGCHLD && received->si_signo != SIGCONT;
}

/* A program may take its time to shut down, so only a second interrupt kills it. */
static void pass_on(const siginfo_t *interrupt, pid_t child)
{
    if (lb_interrupted()) {
        (void)lb_kill_descendants(); /* Whatever is left, the notes will say so. */
        return;
    }
    lb_note_interrupt(interrupt->si_signo);
    /* A terminal sends its signal to the program too. */
    if (interrupt->si_code != SI_KERNEL)
        (void)kill(child, interrupt->si_signo); /* It may have ended already. */
}

static struct lb_outcome wait_for(pid_t child, const sigset_t *signals,
                                  struct lb_observer *observer)
{
    uint64_t hint_at = 0; /* LB_FOREVER once it has been given */
    for (uint64_t look_at = 0;;) {
        int status;
        pid_t ended;
        while ((ended = waitpid(-1, &status, WNOHANG)) > 0)
            if (ended == child)
                return lb_outcome_of(status);
        if (ended < 0)
            return (struct lb_outcome){.ending = LB_INTERRUPTED};
        const uint64_t now = lb_now();
        if (now >= look_at)
            look_at = now + lb_observe(observer);
        siginfo_t received;
        const struct timespec patience = lb_timespec_of(look_at - now);
        if (sigtimedwait(signals, &received, &patience) > 0 && is_interrupt(&received, child))
            pass_on(&received, child);
        if (lb_interrupted() && !hint_at)
            hint_at = now + 2 * LB_SECOND;
        if (hint_at && now > hint_at) {
            lb_say(
                "waiting for the program to end; interrupt again to kill it and see the profile");
            hint_at = LB_FOREVER;
        }
    }
}

__attribute__((noreturn)) static void refuse_empty_profile(const struct lb_command_line *command,
                                                           const struct lb_ledger *ledger,
                                                           lb_strings unprofiled,
                                                           struct lb_outcome outcome)
{
    if (outcome.ending == LB_INTERRUPTED)
        lb_die(LB_EXIT_INTERRUPTED, "interrupted before the program took any lock");
    if (outcome.ending != LB_FINISHED)
        lb_die(LB_EXIT_FAILED, "the program %s%s before it took any rwlock or mutex",
               outcome.signal ? "was " : "", outcome.cause);
    lb_die(LB_EXIT_USAGE,
           "the program took no rwlock and no mutex of pthread's, so there is no profile. %s",
           *command->suspicion ? command->suspicion
           : unprofiled.count
               ? lb_format("Not profiled: %s.", lb_one_line(lb_join(unprofiled, "; ")))
           : !ledger->processes
               ? "The profiling library was not loaded into it, or could not reach /proc."
               : "It may have locks of its own. " LB_UNREACHABLE_CHILDREN);
}

struct lb_outcome lb_profile_program(const struct lb_command_line *command,
                                     struct lb_profile *profile)
{
    const struct lb_board board = lb_make_board(sizeof(struct lb_ledger));
    struct lb_ledger *ledger = board.memory;
    open_ledger(ledger);
    struct lb_launch launch = {.command = command, .environment = lb_own_environment()};
    lb_add_preload(&launch.environment, "profile");
    lb_set_variable(&launch.environment, LB_PROFILE_VARIABLE, board.address);
    lb_adopt_orphans();
    sigset_t usual;
    const sigset_t signals = lb_hold_signals(&usual);
    struct lb_observer *observer = lb_start_observing(ledger, strchr(board.address, ' ') + 1);
    const pid_t child = lb_launch(&launch);
    struct lb_outcome outcome = wait_for(child, &signals, observer);
    *profile = (struct lb_profile){.command = lb_command_text(command->words)};
    struct lb_span_totals *totals = lb_stop_observing(observer, profile);
    /* An interrupt that is still on its way must not cost the profile. */
    for (siginfo_t received; sigtimedwait(&signals, &received, &(struct timespec){0}) > 0;)
        if (is_interrupt(&received, child))
            lb_note_interrupt(received.si_signo);
    lb_catch_interrupts();
    LB_MUST(pthread_sigmask(SIG_SETMASK, &usual, NULL));
    if (lb_interrupted())
        outcome = (struct lb_outcome){.ending = LB_INTERRUPTED};
    if (outcome.signal == SIGTERM) /* That is how a server is asked to stop. */
        outcome = (struct lb_outcome){.ending = LB_FINISHED};
    if (outcome.ending == LB_CRASHED)
        LB_PUSH(profile->notes, lb_format("The program %s%s. The profile is of its run until then.",
                                          outcome.signal ? "was " : "", outcome.cause));
    pid_t ended;
    while ((ended = waitpid(-1, NULL, WNOHANG)) > 0)
        continue;
    if (ended == 0)
        LB_PUSH(profile->notes, "The program left processes running, and the profile ends where it "
                                "did. Keep a server in the foreground, and stop it with Ctrl-C.");
    lb_add_families(profile, ledger, totals);
    if (!profile->families.count)
        refuse_empty_profile(command, ledger, profile->unprofiled, outcome);
    if (*command->suspicion)
        LB_PUSH(profile->notes, command->suspicion);
    return outcome;
}
