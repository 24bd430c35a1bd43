#include "reading/profile/findings.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/gain.h"
#include "reading/profile/likeness.h"

double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family)
{
    return 100 * family->lost_seconds / profile->thread_seconds;
}

/*
 * A mutex can serve as a gate, which is held to keep a thread asleep while there is no work for it.
 * That thread does nothing under the mutex. The holder runs an event loop; or else the thread comes
 * seldom, and mostly to sleep for long.
 */
static bool is_gate(const struct lb_finding *finding)
{
    const struct lb_family *family = finding->family;
    if (family->primitive != LB_MUTEX || !finding->holders.count)
        return false;
    const bool is_empty = family->empty_pct >= 25;
    if (finding->holders.at[0].awaits_work)
        return is_empty || family->contended <= 0 || family->hold[LB_WRITE].median < 1000;
    return is_empty && 4 * family->contended >= family->acquisitions[LB_WRITE] &&
           family->wait_seconds >= 0.01 * family->contended;
}

static struct lb_finding finding_of(const struct lb_profile *profile,
                                    const struct lb_family *family)
{
    struct lb_finding finding = {.family = family,
                                 .site = lb_names_of(profile, family->site),
                                 .holders = lb_holders_of(profile, family),
                                 .waiters = lb_waiters_of(profile, family)};
    if (is_gate(&finding))
        finding.waiting = LB_PARKED;
    else if (family->unfinished_waits > 0 && family->unfinished_seconds > family->lost_seconds / 2)
        finding.waiting = LB_UNFINISHED;
    finding.saving = finding.waiting == LB_CONTENTION ? lb_saving_of(profile, &family, 1) : NAN;
    return finding;
}

struct lb_findings lb_findings_of(const struct lb_profile *profile)
{
    struct lb_findings findings = {
        .profile = profile,
        .summary = isnan(profile->seconds) ? "The command and its times were not kept."
                                           : lb_format("%s ran for %s, and used %s of CPU time.",
                                                       lb_one_line(profile->command),
                                                       lb_time_text(profile->seconds * 1e9),
                                                       lb_time_text(profile->cpu_seconds * 1e9))};
    LB_LIST(const struct lb_family *) contended = {0};
    for (size_t i = 0; i < profile->families.count; i++) {
        LB_PUSH(findings.families, finding_of(profile, &profile->families.at[i]));
        if (findings.families.at[i].waiting == LB_CONTENTION)
            LB_PUSH(contended, &profile->families.at[i]);
    }
    findings.saving = lb_saving_of(profile, contended.at, contended.count);
    for (size_t i = 0; i < profile->notes.count; i++)
        LB_PUSH(findings.notes, profile->notes.at[i]);
    return findings;
}

void lb_suggest_steps(struct lb_findings *findings, lb_strings field)
{
    const struct lb_family *rwlock = NULL;
    const struct lb_family *hottest = findings->families.at[0].family;
    for (size_t i = findings->families.count; i-- > 0;) {
        const struct lb_finding *finding = &findings->families.at[i];
        rwlock = finding->family->primitive == LB_RWLOCK ? finding->family : rwlock;
        hottest = finding->waiting != LB_PARKED ? finding->family : hottest;
    }
    /* Only rwlocks can be swapped, so another lock is the model only if it matters far more. */
    if (rwlock && rwlock->lost_seconds >= hottest->lost_seconds / 10)
        hottest = rwlock;
    const char *command = findings->profile->command;
    findings->race =
        (struct lb_next_step){"To time the program on other locks:",
                              lb_format("lockbench race -- %s", *command ? command : "COMMAND")};
    if (!rwlock)
        findings->race = (struct lb_next_step){
            "The program took no rwlock, so there is nothing to race: mutexes are not swapped.",
            ""};
    findings->run =
        (struct lb_next_step){lb_format("To try locks in a loop that is like its hottest %s:",
                                        lb_primitive_names[hottest->primitive]),
                              lb_run_like(hottest, field)};
}
