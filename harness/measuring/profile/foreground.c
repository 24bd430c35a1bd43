#include "measuring/profile/foreground.h"

#include "base/message.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/ending.h"

/* Some servers stop their workers with a SIGTERM to their whole process group, and so to us. */
static bool is_interrupt(const siginfo_t *received, const struct lb_tree *tree)
{
    if (received->si_signo == SIGTERM && received->si_code == SI_USER)
        return received->si_pid != tree->news->first &&
               !lb_descends_from(received->si_pid, tree->reaper);
    return received->si_signo != SIGCHLD && received->si_signo != SIGCONT;
}

/* A program may take its time to shut down, so only a second interrupt kills it. */
static void pass_on(const siginfo_t *interrupt, struct lb_tree *tree)
{
    if (lb_interrupted()) {
        (void)lb_kill_tree(tree); /* Whatever is left, the notes will say so. */
        return;
    }
    lb_note_interrupt(interrupt->si_signo);
    /* Either may have ended already. A terminal's signal reaches the program, but not a daemon. */
    if (lb_has_first_ended(tree))
        (void)lb_signal_descendants(tree->reaper, SIGTERM);
    else if (interrupt->si_code != SI_KERNEL)
        (void)kill(tree->news->first, interrupt->si_signo);
}

static struct lb_outcome wait_for(struct lb_tree *tree, const struct lb_waiting *waiting,
                                  struct lb_observer *observer, struct lb_ending_watch *watch)
{
    uint64_t hint_at = 0;
    const struct lb_death *death;
    for (uint64_t look_at = 0; !(death = lb_end_of_program(watch, tree));) {
        const uint64_t now = lb_now();
        if (now >= look_at) {
            const uint64_t pause = lb_observe(observer);
            look_at = lb_now() + pause;
        }
        siginfo_t received;
        if (lb_take_signal(waiting, look_at, &received) && is_interrupt(&received, tree))
            pass_on(&received, tree);
        if (lb_interrupted() && !hint_at)
            hint_at = now + 2 * LB_SECOND;
        if (hint_at && now > hint_at)
            lb_say_once(
                "waiting for the program to end; interrupt again to kill it and see the profile");
    }
    return lb_outcome_of(death->status);
}

struct lb_observed lb_observe_in_foreground(const struct lb_launch *launch,
                                            struct lb_profile *profile)
{
    struct lb_waiting waiting = lb_begin_waiting();
    struct lb_tree tree = {0};
    struct lb_observer *observer = lb_start_observing(
        (struct lb_subject){.tree = &tree, .board = launch->board, .cpus = launch->cpus});
    tree = lb_launch(launch);
    struct lb_ending_watch watch = {0};
    const struct lb_outcome outcome = wait_for(&tree, &waiting, observer, &watch);
    struct lb_observed observed = lb_stop_observing(observer, profile);
    observed.outcome = outcome;
    /* An interrupt that is still on its way must not cost the profile. */
    for (siginfo_t received; lb_take_signal(&waiting, 0, &received);)
        if (is_interrupt(&received, &tree))
            lb_note_interrupt(received.si_signo);
    lb_catch_interrupts();
    lb_end_waiting(&waiting);
    observed.left_running = lb_names_in(&tree);
    lb_release_tree(&tree);
    const bool was_stopped = observed.outcome.signal == SIGTERM; /* as a server is asked to */
    if (lb_interrupted() || was_stopped)
        observed.outcome =
            (struct lb_outcome){.ending = lb_interrupted() ? LB_INTERRUPTED : LB_FINISHED};
    if (observed.outcome.ending == LB_CRASHED)
        observed.outcome.cause = lb_format("the program %s", lb_ending_text(observed.outcome));
    if (lb_interrupted() || was_stopped || watch.has_idled)
        profile->may_be_server = true;
    return observed;
}
