#include "reading/profile/answer.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/gain.h"
#include "reading/profile/stacks.h"

enum { MOST_HOLDERS = 3, MOST_OTHERS = 2, FEW_TICKS = 25 };

/* With a smaller saving, even a perfect lock would hardly be noticed. */
static const double negligible = 0.05;

static const char *seconds_text(double seconds)
{
    return lb_time_text(seconds * 1e9);
}

static const char *lock_text(const struct lb_finding *finding)
{
    const struct lb_family *family = finding->family;
    const char *kind = lb_primitive_names[family->primitive];
    return lb_format("%s at %s",
                     family->instances > 1
                         ? lb_format("%s %s%s", lb_rate_text(family->instances), kind,
                                     family->primitive == LB_MUTEX ? "es" : "s")
                         : kind,
                     lb_brief_site_text(finding->site));
}

static const char *party_text(const struct lb_profile *profile, const struct lb_party *party)
{
    return party->stack.count ? lb_brief_site_text(lb_names_of(profile, party->stack))
                              : "code for which the tables had no room";
}

static const char *reason_text(const struct lb_party *holder)
{
    static const char *const reasons[LB_CAUSES] = {
        [LB_SHORT_HOLDS] = "takes it very often",
        [LB_COMPUTES] = "computes while it holds it",
        [LB_BLOCKS] = "is blocked in the kernel while it holds it",
        [LB_LACKS_CPU] = "is preempted while it holds it",
        [LB_WAITS_FOR_LOCK] = "waits for another lock while it holds this one",
        [LB_UNKNOWN_CAUSE] = "holds it for a cause that was not seen"};
    return isnan(holder->hold_ns) ? reasons[holder->cause]
                                  : lb_format("%s, for about %s at a time", reasons[holder->cause],
                                              lb_time_text(holder->hold_ns));
}

static const char *remedy_for(const struct lb_family *family, enum lb_cause cause)
{
    const bool is_rwlock = family->primitive == LB_RWLOCK;
    switch (cause) {
    case LB_BLOCKS:
        return "move the I/O or sleep out of the lock";
    case LB_COMPUTES:
    case LB_UNKNOWN_CAUSE:
        return is_rwlock ? "move that work out of the lock, or shard the lock"
                         : "move that work out of the lock, or shard the lock; if most holders "
                           "only read, make it an rwlock";
    case LB_LACKS_CPU:
        return family->primitive == LB_SPINLOCK
                   ? "make it a mutex, or run no more threads than there are CPUs"
                   : "run no more threads than there are CPUs, or shard the lock";
    case LB_WAITS_FOR_LOCK:
        return "release it before taking other locks or signalling, or relieve those first";
    default:
        return family->primitive == LB_SPINLOCK
                   ? "shard it, keep its data for each thread, or take it less often"
                   : "race other locks under the program, as below; or shard this one, keep its "
                     "data for each thread, or take it less often";
    }
}

static void add_holders(lb_strings *answer, const struct lb_profile *profile,
                        const struct lb_finding *finding)
{
    const double waited = lb_seconds_of(finding->holders);
    double by_cause[LB_CAUSES] = {0};
    /* The calls themselves cost the rest, which has the same remedy as short holds. */
    by_cause[LB_SHORT_HOLDS] = finding->family->lost_seconds - waited;
    if (by_cause[LB_SHORT_HOLDS] > waited)
        LB_PUSH(*answer, "Most of that is not waiting for a holder, but the cost of very many "
                         "calls and of any wake-ups.");
    for (size_t i = 0; i < finding->holders.count; i++) {
        const struct lb_party *holder = &finding->holders.at[i];
        by_cause[holder->cause] += holder->seconds;
        if (i < MOST_HOLDERS &&
            holder->seconds >= (i ? 0.15 : 0.02) * finding->family->lost_seconds)
            LB_PUSH(*answer, lb_format("%s of the waiting is for %s, which %s.",
                                       lb_share_text(100 * holder->seconds / waited),
                                       party_text(profile, holder), reason_text(holder)));
    }
    if (finding->waiters.count)
        LB_PUSH(*answer, lb_format("%s suffers most, with %s of the loss.",
                                   party_text(profile, &finding->waiters.at[0]),
                                   lb_share_text(100 * finding->waiters.at[0].seconds /
                                                 finding->family->lost_seconds)));
    enum lb_cause main = 0;
    for (enum lb_cause cause = 0; cause < LB_CAUSES; cause++)
        main = by_cause[cause] > by_cause[main] ? cause : main;
    LB_PUSH(*answer, lb_format("Next: %s.", remedy_for(finding->family, main)));
}

static void add_culprit(lb_strings *answer, const struct lb_findings *findings,
                        const struct lb_finding *worst)
{
    const struct lb_profile *profile = findings->profile;
    LB_PUSH(
        *answer,
        lb_format("Threads lost %s to the %s. Without this lock the program could run %s as fast.",
                  seconds_text(worst->family->lost_seconds), lock_text(worst),
                  lb_speed_text(worst->saving)));
    add_holders(answer, profile, worst);
    if (worst->saving * profile->seconds < FEW_TICKS * profile->tick_seconds)
        LB_PUSH(*answer, "This rests on few samples; profile a longer run to be sure.");
    if (worst->saving >= negligible &&
        lb_speed_with(findings->saving) > 1.2 * lb_speed_with(worst->saving) &&
        lb_speed_with(worst->saving) <= LB_MOST_SPEED)
        LB_PUSH(*answer,
                lb_format("Other locks matter too: without them all, it could run %s as fast.",
                          lb_speed_text(findings->saving)));
}

static const char *first_holder(const struct lb_profile *profile, const struct lb_finding *finding)
{
    return finding->holders.count ? party_text(profile, &finding->holders.at[0])
                                  : "a thread that was not seen";
}

/* Returns whether there were any. */
static bool add_unfinished(lb_strings *answer, const struct lb_findings *findings)
{
    size_t told = 0;
    for (size_t i = 0; i < findings->families.count && told <= MOST_OTHERS; i++) {
        const struct lb_finding *finding = &findings->families.at[i];
        const double waits = finding->family->unfinished_waits;
        if (finding->waiting == LB_PARKED || !(waits > 0))
            continue;
        LB_PUSH(*answer,
                lb_format("%s still waiting for the %s at the end, after %s in all. The holder "
                          "most waited for was %s.",
                          waits > 1 ? lb_format("%.0f threads were", waits) : "A thread was",
                          lock_text(finding), seconds_text(finding->family->unfinished_seconds),
                          first_holder(findings->profile, finding)));
        told++;
    }
    return told > 0;
}

static void add_parked(lb_strings *answer, const struct lb_findings *findings)
{
    for (size_t i = 0; i < LB_MIN(findings->families.count, MOST_OTHERS); i++) {
        const struct lb_finding *finding = &findings->families.at[i];
        const double seconds = finding->family->wait_seconds;
        if (finding->waiting == LB_PARKED && seconds >= negligible * findings->profile->seconds)
            LB_PUSH(*answer,
                    lb_format("Threads were parked for %s on the %s, seemingly for want of work, "
                              "which is not contention. It was held by %s.",
                              seconds_text(seconds), lock_text(finding),
                              first_holder(findings->profile, finding)));
    }
}

static lb_strings unmeasured_waits(const struct lb_profile *profile)
{
    lb_strings waits = {0};
    if (profile->condition_seconds >= negligible * profile->seconds && profile->most_threads > 1)
        LB_PUSH(waits,
                lb_format("%s on conditions, which serve waits for work, but also locks such "
                          "as libc++'s std::shared_mutex",
                          seconds_text(profile->condition_seconds)));
    if (profile->futex_seconds >= negligible * profile->seconds)
        LB_PUSH(waits, lb_format("about %s on other futexes, as semaphores, barriers, malloc and "
                                 "libraries' own locks do",
                                 seconds_text(profile->futex_seconds)));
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
        seconds_text(first->family->lost_seconds), lock_text(first));
}

lb_strings lb_answer_of(const struct lb_findings *findings)
{
    const struct lb_profile *profile = findings->profile;
    if (!profile->periods.count)
        return lb_just(older_verdict(findings));
    const double saving = findings->saving;
    const struct lb_finding *worst = costliest(findings);
    const lb_strings unmeasured = unmeasured_waits(profile);
    lb_strings answer = {0};
    const bool matters = worst && saving >= negligible;
    if (matters && worst->saving < negligible)
        LB_PUSH(answer, lb_format("No one lock costs much, but without them all the program could "
                                  "run %s as fast.",
                                  lb_speed_text(saving)));
    if (matters)
        add_culprit(&answer, findings, worst);
    const struct lb_finding *first = findings->families.at;
    const bool is_unknown = first->waiting == LB_CONTENTION && isnan(first->saving);
    if (is_unknown)
        LB_PUSH(answer, lb_format("Threads lost %s to the %s. Too little of that could be sampled "
                                  "to find the holders and the gain.",
                                  seconds_text(first->family->lost_seconds), lock_text(first)));
    const bool is_open =
        add_unfinished(&answer, findings) || unmeasured.count || profile->unprofiled.count;
    if (!matters && !is_unknown)
        LB_PUSH(answer,
                lb_format(
                    "%s the program could run %s as fast.",
                    is_open
                        ? "The lock calls that were measured cost little: without them"
                        : "Locks are not your problem: without its rwlocks, mutexes and spinlocks",
                    lb_speed_text(saving)));
    add_parked(&answer, findings);
    if (unmeasured.count)
        LB_PUSH(answer, lb_format("Left out: threads also slept for %s.",
                                  lb_join(unmeasured, "; and for ")));
    if (!matters && profile->most_threads > 1)
        LB_PUSH(answer, "A lock that the program builds from atomic instructions is not seen while "
                        "threads spin or nap on it.");
    if (profile->unprofiled.count)
        LB_PUSH(answer, lb_format("These processes could not be profiled: %s.",
                                  lb_join(profile->unprofiled, "; ")));
    return answer;
}
