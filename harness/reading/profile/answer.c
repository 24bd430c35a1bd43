#include "reading/profile/answer.h"

#include <math.h>

#include "reading/profile/culprit.h"
#include "reading/profile/gain.h"
#include "reading/profile/outside.h"

enum { MOST_OTHERS = 2 };

static const char *first_holder(const struct lb_profile *profile, const struct lb_finding *finding)
{
    return finding->holders.count ? lb_party_text(profile, &finding->holders.at[0])
                                  : "a thread that was not seen";
}

/* Returns whether there were any. */
static bool add_unfinished(lb_strings *answer, const struct lb_findings *findings)
{
    size_t told = 0;
    for (size_t i = 0; i < findings->locks.count && told <= MOST_OTHERS; i++) {
        const struct lb_finding *finding = &findings->locks.at[i];
        const double waits = finding->family->unfinished_waits;
        if (finding->waiting == LB_PARKED || !(waits > 0))
            continue;
        LB_PUSH(*answer,
                lb_format("%s still waiting for the %s at the end, after %s in all. The holder "
                          "most waited for was %s.",
                          waits > 1 ? lb_format("%.0f threads were", waits) : "A thread was",
                          lb_lock_text(finding),
                          lb_seconds_text(finding->family->unfinished_seconds),
                          first_holder(findings->profile, finding)));
        told++;
    }
    return told > 0;
}

/* Of mutexes that serve as gates. */
static void add_parked(lb_strings *answer, const struct lb_findings *findings)
{
    for (size_t i = 0; i < LB_MIN(findings->locks.count, MOST_OTHERS); i++) {
        const struct lb_finding *finding = &findings->locks.at[i];
        const double seconds = finding->family->wait_seconds;
        if (finding->waiting == LB_PARKED && seconds >= LB_NEGLIGIBLE * findings->profile->seconds)
            LB_PUSH(*answer,
                    lb_format("Threads were parked for %s on the %s, seemingly for want of work, "
                              "which is not contention. It was held by %s.",
                              lb_seconds_text(seconds), lb_lock_text(finding),
                              first_holder(findings->profile, finding)));
    }
}

static lb_strings unmeasured_waits(const struct lb_profile *profile)
{
    lb_strings waits = {0};
    if (profile->is_watched)
        return waits;
    if (profile->condition_seconds >= LB_NEGLIGIBLE * profile->seconds && profile->most_threads > 1)
        LB_PUSH(waits,
                lb_format("%s on conditions, which serve waits for work, but also locks such "
                          "as libc++'s std::shared_mutex",
                          lb_seconds_text(profile->condition_seconds)));
    if (profile->futex_seconds >= LB_NEGLIGIBLE * profile->seconds)
        LB_PUSH(waits, lb_format("about %s on other futexes, as semaphores, barriers, malloc and "
                                 "libraries' own locks do",
                                 lb_seconds_text(profile->futex_seconds)));
    return waits;
}

static const struct lb_finding *costliest(const struct lb_findings *findings)
{
    const struct lb_finding *worst = NULL;
    for (size_t i = 0; i < findings->families.count; i++)
        if (findings->families.at[i].saving > (worst ? worst->saving : 0))
            worst = &findings->families.at[i];
    return worst;
}

static const char *older_verdict(const struct lb_findings *findings)
{
    const struct lb_finding *first = &findings->families.at[0];
    return lb_format(
        "Threads lost most time, %s, to the %s. This profile is of an earlier release, "
        "which could overstate that, and saw no holders. Profile again for the culprit "
        "and the gain.",
        lb_seconds_text(first->family->lost_seconds), lb_lock_text(first));
}

/* Of the locks that were counted. Returns whether it added anything. */
static bool add_counted(lb_strings *answer, const struct lb_findings *findings)
{
    const size_t before = answer->count;
    const struct lb_finding *worst = costliest(findings);
    const bool matters = worst && findings->saving >= LB_NEGLIGIBLE;
    if (matters && worst->saving < LB_NEGLIGIBLE)
        LB_PUSH(*answer, lb_format("No one lock costs much, but without them all the program could "
                                   "run %s as fast.",
                                   lb_speed_text(findings->saving)));
    if (matters)
        lb_add_culprit(answer, findings, worst);
    const struct lb_finding *first = findings->families.at;
    if (first && first->waiting == LB_CONTENTION && isnan(first->saving))
        LB_PUSH(*answer,
                lb_format("Threads lost %s to the %s. Too little of that could be sampled "
                          "to find the holders and the gain.",
                          lb_seconds_text(first->family->lost_seconds), lb_lock_text(first)));
    return answer->count > before;
}

/*
 * Of the inside and the outside view, the one with the larger loss is told first. Returns whether
 * either found a culprit.
 */
static bool add_culprits(lb_strings *answer, const struct lb_findings *findings)
{
    const struct lb_finding *counted = costliest(findings);
    const struct lb_finding *wait = lb_worst_wait(findings);
    const bool is_wait_first =
        wait && (!counted || wait->family->lost_seconds > counted->family->lost_seconds);
    if (is_wait_first)
        lb_add_worst_wait(answer, findings, wait);
    const bool is_dwarfed =
        is_wait_first && counted && 4 * counted->family->lost_seconds < wait->family->lost_seconds;
    const bool has_counted = !is_dwarfed && add_counted(answer, findings);
    if (wait && !is_wait_first)
        lb_add_worst_wait(answer, findings, wait);
    return wait || has_counted;
}

static const char *acquittal(const struct lb_findings *findings, bool is_open)
{
    const double waited = findings->contention.family->lost_seconds;
    if (!findings->families.count)
        return lb_format(
            "%s: %s.", is_open ? "No costly lock was found" : "Locks are not your problem",
            waited > 0 ? lb_format("threads waited about %s in all for the locks that were seen",
                                   lb_seconds_text(waited))
                       : "no thread was seen to lose time at one");
    return lb_format("%s the program could run %s as fast.",
                     is_open
                         ? "The lock calls that were measured cost little: without them"
                         : "Locks are not your problem: without its rwlocks, mutexes and spinlocks",
                     lb_speed_text(findings->saving));
}

lb_strings lb_answer_of(const struct lb_findings *findings)
{
    const struct lb_profile *profile = findings->profile;
    if (!profile->periods.count && findings->families.count)
        return lb_just(older_verdict(findings));
    const lb_strings unmeasured = unmeasured_waits(profile);
    const lb_strings doubts = lb_doubts_of(findings);
    const bool is_partly_counted = findings->families.count && profile->unprofiled.count;
    lb_strings answer = lb_deadlock_verdicts(profile);
    const bool matters = add_culprits(&answer, findings);
    const bool is_hung = profile->deadlocks.count;
    const bool is_waiting = is_hung || add_unfinished(&answer, findings);
    const bool is_open = is_waiting || unmeasured.count || doubts.count || is_partly_counted;
    if (!matters && !(findings->families.count ? is_hung : is_waiting))
        LB_PUSH(answer, acquittal(findings, is_open));
    add_parked(&answer, findings);
    if (unmeasured.count)
        LB_PUSH(answer, lb_format("Left out: threads also slept for %s.",
                                  lb_join(unmeasured, "; and for ")));
    lb_add_all(&answer, doubts);
    if (!matters || !findings->families.count)
        lb_add_waits_for_work(&answer, findings);
    if (!findings->families.count)
        LB_PUSH(answer,
                "Only sleeps on futexes are seen from outside: not spinning, and not a lock "
                "whose waiters nap or yield.");
    else if (!matters && profile->most_threads > 1)
        LB_PUSH(answer, "A lock that the program builds from atomic instructions is not seen while "
                        "threads spin or nap on it.");
    if (is_partly_counted)
        LB_PUSH(
            answer,
            lb_format("These processes could not be profiled: %s.%s",
                      lb_join(profile->unprofiled, "; "),
                      profile->is_watched ? " Only their sleeps were seen, from outside." : ""));
    return answer;
}
