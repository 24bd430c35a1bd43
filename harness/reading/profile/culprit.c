#include "reading/profile/culprit.h"

#include <math.h>

#include "base/wording.h"
#include "reading/profile/gain.h"
#include "reading/profile/stacks.h"

enum { MOST_HOLDERS = 3, FEW_TICKS = 25, FEW_SIGHTINGS = 10 };

const char *lb_seconds_text(double seconds)
{
    return lb_time_text(seconds * 1e9);
}

const char *lb_lock_text(const struct lb_finding *finding)
{
    const struct lb_family *family = finding->family;
    const char *kind = !family->primitive && *family->meaning.name ? family->meaning.name
                                                                   : lb_kind_name_of(family);
    return lb_format("%s at %s",
                     family->instances > 1
                         ? lb_format("%s %s%s", lb_rate_text(family->instances), kind,
                                     family->primitive == LB_MUTEX ? "es" : "s")
                         : kind,
                     lb_brief_site_text(finding->site));
}

const char *lb_party_text(const struct lb_profile *profile, const struct lb_party *party)
{
    return party->stack.count ? lb_brief_site_text(lb_names_of(profile, party->stack))
                              : "code whose stack is not known";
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
    const bool is_rwlock =
        family->primitive == LB_RWLOCK || family->meaning.kind == LB_RWLOCK_FUTEX;
    if (!family->primitive && strstr(family->meaning.name, LB_INTERPRETER_LOCK))
        return "only one thread at a time runs the interpreter; use processes, or move that work "
               "into code that releases the lock";
    if (!family->primitive && cause == LB_SHORT_HOLDS)
        return "hold it for less time or take it less often; or shard it, or keep its data for "
               "each "
               "thread";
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
    if (by_cause[LB_SHORT_HOLDS] > waited && !finding->family->primitive)
        LB_PUSH(
            *answer,
            finding->family->meaning.kind == LB_MUTEX_FUTEX
                ? "Mostly the holder was not seen, as is usual with short holds."
                : "From outside, holders are seen only at glibc's mutexes and write-held rwlocks.");
    else if (by_cause[LB_SHORT_HOLDS] > waited)
        LB_PUSH(*answer, "Most of that is not waiting for a holder, but the cost of very many "
                         "calls and of any wake-ups.");
    for (size_t i = 0; i < finding->holders.count; i++) {
        const struct lb_party *holder = &finding->holders.at[i];
        by_cause[holder->cause] += holder->seconds;
        if (i < MOST_HOLDERS &&
            holder->seconds >= (i ? 0.15 : 0.02) * finding->family->lost_seconds)
            LB_PUSH(*answer,
                    lb_format(
                        "%s%s of the waiting is for %s, which %s.",
                        !finding->family->primitive && waited < 0.9 * finding->family->lost_seconds
                            ? "At least "
                            : "",
                        lb_share_text(
                            100 * holder->seconds /
                            (finding->family->primitive ? waited : finding->family->lost_seconds)),
                        lb_party_text(profile, holder), reason_text(holder)));
    }
    if (finding->waiters.count &&
        (finding->family->primitive ||
         finding->waiters.at[0].seconds < 0.9 * finding->family->lost_seconds))
        LB_PUSH(*answer, lb_format("%s suffers most, with %s of the loss.",
                                   lb_party_text(profile, &finding->waiters.at[0]),
                                   lb_share_text(100 * finding->waiters.at[0].seconds /
                                                 finding->family->lost_seconds)));
    enum lb_cause main = 0;
    for (enum lb_cause cause = 0; cause < LB_CAUSES; cause++)
        main = by_cause[cause] > by_cause[main] ? cause : main;
    LB_PUSH(*answer, lb_format("Next: %s.", remedy_for(finding->family, main)));
}

static const char *verdict_on(const struct lb_finding *worst)
{
    const struct lb_family *family = worst->family;
    const char *loss = lb_format("Threads lost %s to the %s", lb_seconds_text(family->lost_seconds),
                                 lb_lock_text(worst));
    if (family->primitive || worst->saving >= LB_NEGLIGIBLE)
        return lb_format("%s. Without this lock the program could run %s as fast.", loss,
                         lb_speed_text(worst->saving));
    return lb_format(
        "%s, which is %s of their working time. The CPUs stayed busy, so the gain of a fix lies "
        "in spinning and cache misses, which cannot be estimated from outside.",
        loss, lb_share_text(100 * lb_lost_share(family)));
}

void lb_add_culprit(lb_strings *answer, const struct lb_findings *findings,
                    const struct lb_finding *worst)
{
    const struct lb_profile *profile = findings->profile;
    const struct lb_family *family = worst->family;
    const double joint_saving = family->primitive ? findings->saving : findings->contention.saving;
    LB_PUSH(*answer, verdict_on(worst));
    if (!family->primitive && family->meaning.evidence == LB_BY_TURNS)
        LB_PUSH(
            *answer,
            "It is taken for a lock since its threads wake each other, and work one at a time.");
    add_holders(answer, profile, worst);
    if (family->primitive ? worst->saving * profile->seconds < FEW_TICKS * profile->tick_seconds
                          : family->contended < FEW_SIGHTINGS)
        LB_PUSH(*answer, "This rests on few samples; profile a longer run to be sure.");
    if (worst->saving >= LB_NEGLIGIBLE &&
        lb_speed_with(joint_saving) > 1.2 * lb_speed_with(worst->saving) &&
        lb_speed_with(worst->saving) <= LB_MOST_SPEED)
        LB_PUSH(*answer,
                lb_format("Other locks matter too: without them all, it could run %s as fast.",
                          lb_speed_text(joint_saving)));
}
