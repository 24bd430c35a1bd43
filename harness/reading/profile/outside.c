#include "reading/profile/outside.h"

#include <math.h>

#include "reading/profile/culprit.h"
#include "reading/profile/stacks.h"

enum { MOST_UNCLEAR = 2 };

const char *lb_stuck_text(const struct lb_deadlock *deadlock, size_t thread)
{
    const struct lb_stuck_thread *own = &deadlock->threads.at[thread];
    const struct lb_stuck_thread *next =
        &deadlock->threads.at[thread + 1 < deadlock->threads.count ? thread + 1 : 0];
    if (!*own->lock)
        return lb_format("Thread %s waits to join thread %s", own->name, next->name);
    return lb_format("Thread %s waits for the %s that %s", own->name, own->lock,
                     deadlock->is_abandoned ? "a thread held when it ended, or forked"
                     : own == next          ? "it holds itself"
                                            : lb_format("thread %s holds", next->name));
}

lb_strings lb_deadlock_verdicts(const struct lb_profile *profile)
{
    lb_strings verdicts = {0};
    for (size_t d = 0; d < profile->deadlocks.count; d++) {
        const struct lb_deadlock *deadlock = &profile->deadlocks.at[d];
        lb_strings sites = {0};
        for (size_t t = 0; t < deadlock->threads.count; t++)
            (void)lb_add_once(
                &sites, lb_brief_site_text(lb_names_of(profile, deadlock->threads.at[t].stack)));
        LB_PUSH(verdicts,
                deadlock->threads.count > 1
                    ? lb_format("There is a deadlock: %zu threads wait for each other in a circle, "
                                "at %s. Have all threads take those locks in one order, and join "
                                "none while holding a lock.",
                                deadlock->threads.count, lb_join(sites, "; and at "))
                    : lb_format("There is a deadlock at %s, unless another thread is meant to "
                                "unlock. %s.",
                                lb_join(sites, ""), lb_stuck_text(deadlock, 0)));
    }
    return verdicts;
}

const struct lb_finding *lb_worst_wait(const struct lb_findings *findings)
{
    const struct lb_finding *first = NULL;
    for (size_t i = 0; i < findings->waits.count; i++) {
        const struct lb_finding *wait = &findings->waits.at[i];
        if (wait->waiting == LB_CONTENTION && wait->saving >= LB_NEGLIGIBLE &&
            lb_matters(findings->profile, wait))
            return wait;
        first = !first && wait->waiting == LB_CONTENTION ? wait : first;
    }
    return first && (lb_matters(findings->profile, first) ||
                     lb_matters(findings->profile, &findings->contention))
               ? first
               : NULL;
}

void lb_add_worst_wait(lb_strings *answer, const struct lb_findings *findings,
                       const struct lb_finding *worst)
{
    if (lb_matters(findings->profile, worst))
        lb_add_culprit(answer, findings, worst);
    else
        LB_PUSH(*answer,
                lb_format("No one lock costs much, but threads lost %s to them all. The "
                          "most, %s, went to the %s.",
                          lb_seconds_text(findings->contention.family->lost_seconds),
                          lb_seconds_text(worst->family->lost_seconds), lb_lock_text(worst)));
    if (strstr(worst->family->meaning.name, "Java"))
        LB_PUSH(*answer,
                "Java's own frames are not seen; 'jcmd PID Thread.print' names the monitor "
                "and its holder.");
}

static bool is_long(const struct lb_findings *findings, double seconds)
{
    return seconds >= LB_NEGLIGIBLE * findings->profile->seconds;
}

bool lb_has_telling_wait(const struct lb_findings *findings)
{
    for (size_t i = 0; i < findings->waits.count; i++)
        if (findings->waits.at[i].waiting != LB_PARKED &&
            is_long(findings, findings->waits.at[i].family->lost_seconds))
            return true;
    return false;
}

/* glibc's locks sleep at once. Others spin first, and so sleep only for a few of their waits. */
static const struct lb_finding *spinning_suspect(const struct lb_findings *findings)
{
    const double least_sleeps_per_second = 50;
    for (size_t i = 0; i < findings->waits.count && !lb_worst_wait(findings); i++) {
        const struct lb_finding *wait = &findings->waits.at[i];
        if (wait->waiting == LB_CONTENTION && wait->family->meaning.kind > LB_RWLOCK_FUTEX &&
            wait->family->sleeps >= least_sleeps_per_second * fmax(findings->profile->seconds, 1))
            return wait;
    }
    return NULL;
}

lb_strings lb_doubts_of(const struct lb_findings *findings)
{
    const struct lb_profile *profile = findings->profile;
    lb_strings doubts = {0};
    for (size_t i = 0; i < findings->waits.count && doubts.count < MOST_UNCLEAR; i++) {
        const struct lb_finding *wait = &findings->waits.at[i];
        if (wait->waiting == LB_UNCLEAR && is_long(findings, wait->family->wait_seconds))
            LB_PUSH(doubts,
                    lb_format("Threads slept for %s on the %s. From outside, we cannot tell "
                              "whether they waited for a lock or for work.",
                              lb_seconds_text(wait->family->wait_seconds), lb_lock_text(wait)));
    }
    const struct lb_finding *suspect = spinning_suspect(findings);
    if (suspect)
        LB_PUSH(doubts,
                lb_format("Threads slept often, though briefly, on the %s. If that lock "
                          "spins first, it costs more than is seen; a CPU profile would tell.",
                          lb_lock_text(suspect)));
    if (is_long(findings, profile->unplaced_seconds / 2))
        LB_PUSH(doubts,
                lb_format("Threads slept for about %s in waits too brief to be seen; profile "
                          "a longer run for those.",
                          lb_seconds_text(profile->unplaced_seconds)));
    if (profile->has_go)
        LB_PUSH(doubts,
                "This is a Go program. Its goroutines wait inside Go's scheduler, where they "
                "cannot be seen from outside. Use Go's own mutex profile: "
                "runtime.SetMutexProfileFraction, and then 'go tool pprof'.");
    if (profile->unwatched.count)
        LB_PUSH(doubts, lb_format("These processes could not be watched from outside: %s.",
                                  lb_join(profile->unwatched, "; ")));
    return doubts;
}

void lb_add_waits_for_work(lb_strings *answer, const struct lb_findings *findings)
{
    double parked = 0;
    for (size_t i = 0; i < findings->waits.count; i++)
        if (findings->waits.at[i].waiting == LB_PARKED)
            parked += findings->waits.at[i].family->wait_seconds;
    if (is_long(findings, parked))
        LB_PUSH(*answer, lb_format("Threads also slept for %s, seemingly for want of work, as in "
                                   "an idle pool, a join or a "
                                   "timer, which is not counted as lost.",
                                   lb_seconds_text(parked)));
}
