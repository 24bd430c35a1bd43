#include "reading/profile/findings.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/gain.h"
#include "reading/profile/likeness.h"
#include "support/order.h"

const char *const lb_waiting_names[LB_WAITINGS] = {"contention", "parked", "unfinished", "unclear"};

double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family)
{
    return 100 * family->lost_seconds / profile->thread_seconds;
}

double lb_lost_share(const struct lb_family *family)
{
    double thread_seconds = 0;
    for (size_t i = 0; i < family->losses.count; i++)
        thread_seconds += family->losses.at[i].thread_seconds;
    return family->lost_seconds / thread_seconds;
}

/*
 * Judged by shares of time as well as by the gain, which comes out low from outside when all CPUs
 * are busy. The share of the whole run must be large too, since an idle server spends much of its
 * little working time waiting.
 */
bool lb_matters(const struct lb_profile *profile, const struct lb_finding *wait)
{
    const double telling_share = 0.1;
    const double least_samples = 4;
    return wait->family->lost_seconds >= LB_NEGLIGIBLE * profile->seconds &&
           (wait->saving >= LB_NEGLIGIBLE || (lb_lost_share(wait->family) >= telling_share &&
                                              wait->family->contended >= least_samples));
}

/*
 * A gate is a mutex that is held to keep an idle thread asleep. Its waiters do next to nothing
 * under it, but that is also true behind a slow holder. So one more sign is needed: the holder is
 * in an event loop, or the waiter nearly always sleeps for long.
 */
static bool is_gate(const struct lb_finding *finding)
{
    const struct lb_family *family = finding->family;
    if (family->meaning.kind == LB_MUTEX_FUTEX)
        return finding->holders.count && finding->holders.at[0].awaits_work;
    if (family->primitive != LB_MUTEX || !finding->holders.count)
        return false;
    const bool is_empty = family->empty_pct >= 25;
    const bool is_brief = is_empty || !(family->hold[LB_WRITE].median > 10e3);
    for (size_t i = 0; i < finding->holders.count; i++)
        if (finding->holders.at[i].awaits_work && (i == 0 ? is_brief : is_empty))
            return true;
    const bool sleeps_long = 4 * family->contended >= family->acquisitions[LB_WRITE] &&
                             family->wait_seconds >= 0.01 * family->contended;
    const bool has_one_waiter = family->threads <= family->instances + 1;
    const bool is_passed_once = family->contended < family->threads;
    return is_empty && sleeps_long && family->refused <= 0 && (has_one_waiter || is_passed_once);
}

static struct lb_finding finding_of(const struct lb_profile *profile,
                                    const struct lb_family *family)
{
    struct lb_finding finding = {.family = family,
                                 .site = lb_names_of(profile, family->site),
                                 .holders = lb_holders_of(profile, family),
                                 .waiters = lb_waiters_of(profile, family)};
    if (family->meaning.purpose == LB_FOR_WORK || is_gate(&finding))
        finding.waiting = LB_PARKED;
    else if (family->meaning.purpose == LB_FOR_EITHER)
        finding.waiting = LB_UNCLEAR;
    else if (family->unfinished_waits > 0 && family->unfinished_seconds > family->lost_seconds / 2)
        finding.waiting = LB_UNFINISHED;
    /* The ticks of a process in another time namespace cannot be placed in the run. */
    const bool is_sampled =
        family->lost_seconds < 4 * lb_sampled_seconds(family) + 10 * profile->tick_seconds;
    finding.saving =
        finding.waiting == LB_CONTENTION && is_sampled ? lb_saving_of(profile, family) : NAN;
    return finding;
}

static int by_time_lost(const void *left, const void *right)
{
    const struct lb_family *a = ((const struct lb_finding *)left)->family;
    const struct lb_family *b = ((const struct lb_finding *)right)->family;
    const int order = lb_compare_numbers(b->lost_seconds, a->lost_seconds);
    return order ? order : lb_compare_numbers((double)(uintptr_t)a, (double)(uintptr_t)b);
}

static void add_to_sum(struct lb_family *sum, const struct lb_profile *profile,
                       const struct lb_family *family)
{
    const double cpu_seconds =
        sum->cpu_share * sum->lost_seconds + family->cpu_share * family->lost_seconds;
    sum->lost_seconds += family->lost_seconds;
    sum->contended += family->contended;
    sum->cpu_share = cpu_seconds / sum->lost_seconds;
    for (size_t i = 0; i < family->losses.count; i++) {
        if (i == sum->losses.count)
            LB_PUSH(sum->losses, (struct lb_loss){0});
        struct lb_loss *loss = &sum->losses.at[i];
        const struct lb_loss more = family->losses.at[i];
        loss->seconds += more.seconds;
        loss->anyone_seconds = fmin(loss->seconds, lb_period_length(profile, i));
        /* The same threads mostly use them all. */
        loss->thread_seconds = fmax(fmax(loss->thread_seconds, more.thread_seconds), loss->seconds);
        loss->quiet_seconds = fmax(loss->quiet_seconds, more.quiet_seconds);
    }
}

static void add_waits(struct lb_findings *findings)
{
    const struct lb_profile *profile = findings->profile;
    struct lb_family *sum = LB_NEW(struct lb_family, 1);
    lb_finding_list parked = {0};
    for (size_t i = 0; i < profile->waits.count; i++) {
        const struct lb_finding finding = finding_of(profile, &profile->waits.at[i]);
        lb_finding_list *list = finding.waiting == LB_PARKED ? &parked : &findings->waits;
        LB_PUSH(*list, finding);
        if (finding.waiting == LB_CONTENTION)
            add_to_sum(sum, profile, finding.family);
        if (finding.family->meaning.purpose == LB_FOR_LOCK)
            LB_PUSH(findings->locks, finding);
    }
    for (size_t i = 0; i < parked.count; i++)
        LB_PUSH(findings->waits, parked.at[i]);
    findings->contention = (struct lb_finding){.family = sum, .saving = lb_saving_of(profile, sum)};
    if (findings->locks.count > findings->families.count)
        qsort(findings->locks.at, findings->locks.count, sizeof(struct lb_finding), by_time_lost);
}

struct lb_findings lb_findings_of(const struct lb_profile *profile)
{
    const bool has_load = profile->options && strstr(profile->options, "--load ");
    struct lb_findings findings = {
        .profile = profile,
        .summary = isnan(profile->seconds) ? "The command and its times were not kept."
                                           : lb_format("%s %s for %s, and used %s of CPU time.",
                                                       lb_one_line(profile->command),
                                                       profile->is_attached ? "was watched"
                                                       : has_load           ? "was under load"
                                                                            : "ran",
                                                       lb_time_text(profile->seconds * 1e9),
                                                       lb_time_text(profile->cpu_seconds * 1e9))};
    bool *is_contended = LB_NEW(bool, profile->families.count);
    for (size_t i = 0; i < profile->families.count; i++) {
        LB_PUSH(findings.families, finding_of(profile, &profile->families.at[i]));
        is_contended[i] = findings.families.at[i].waiting == LB_CONTENTION;
        LB_PUSH(findings.locks, findings.families.at[i]);
    }
    add_waits(&findings);
    findings.saving = lb_joint_saving(profile, is_contended);
    /* Without all locks the program gains no less than without one. */
    for (size_t i = 0; i < findings.families.count; i++)
        findings.saving = fmax(findings.saving, findings.families.at[i].saving);
    lb_add_all(&findings.notes, profile->notes);
    return findings;
}

static struct lb_next_command race_of(const struct lb_profile *profile)
{
    const char *command = lb_format("%s-- %s", profile->options ? profile->options : "",
                                    *profile->command ? profile->command : "COMMAND");
    if (profile->may_be_server)
        return (struct lb_next_command){"To time it on other locks, put its client for CLIENT; or "
                                        "drop that if it is no server:",
                                        lb_format("lockbench race --load 'CLIENT' %s", command)};
    return (struct lb_next_command){"To time the program on other locks:",
                                    lb_format("lockbench race %s", command)};
}

void lb_add_suggestions(struct lb_findings *findings, const lb_strings fields[LB_TARGETS])
{
    if (!findings->families.count) {
        const struct lb_finding *worst = findings->locks.at;
        if (findings->profile->is_attached && worst && worst->waiting == LB_CONTENTION &&
            worst->family->meaning.kind <= LB_RWLOCK_FUTEX && lb_matters(findings->profile, worst))
            findings->race = (struct lb_next_command){
                "If it can be started again and is linked dynamically, time it on other locks:",
                "lockbench race -- COMMAND"};
        return;
    }
    bool can_swap = false;
    const struct lb_family *hottest = findings->families.at[0].family;
    for (size_t i = findings->families.count; i-- > 0;) {
        const struct lb_finding *finding = &findings->families.at[i];
        can_swap |= finding->family->primitive != LB_SPINLOCK;
        hottest = finding->waiting != LB_PARKED ? finding->family : hottest;
    }
    findings->race = race_of(findings->profile);
    if (!can_swap)
        findings->race = (struct lb_next_command){
            "The program took only spinlocks, which are not swapped, so there is nothing to race.",
            ""};
    findings->run = (struct lb_next_command){
        lb_format("To try locks in a loop that is like its hottest %s:",
                  lb_primitive_names[hottest->primitive]),
        lb_run_like(hottest, fields[hottest->primitive == LB_RWLOCK ? LB_RWLOCKS : LB_MUTEXES])};
}
