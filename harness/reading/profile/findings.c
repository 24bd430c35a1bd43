#include "reading/profile/findings.h"

#include "base/wording.h"
#include "reading/profile/likeness.h"

enum { SHORT_SITE_FRAMES = 3 };

/* Below this share of the threads' time, even a perfect lock would hardly be noticed. */
static const double negligible_pct = 5;

double lb_lost_pct(const struct lb_profile *profile, const struct lb_family *family)
{
    return 100 * family->lost_seconds / profile->thread_seconds;
}

const char *lb_frame_text(struct lb_frame_name frame)
{
    return *frame.function ? lb_format("%s (%s)", frame.function, frame.place) : frame.place;
}

const char *lb_site_text(lb_site site)
{
    lb_strings frames = {0};
    for (size_t i = 0; i < site.count; i++)
        LB_PUSH(frames, lb_frame_text(site.at[i]));
    return site.count ? lb_join(frames, " < ") : "(all locks for which the tables had no room)";
}

const char *lb_short_site_text(lb_site site)
{
    lb_site own = {0};
    for (size_t i = 0; i < site.count && own.count < SHORT_SITE_FRAMES; i++)
        if (!site.at[i].is_wrapper)
            LB_PUSH(own, site.at[i]);
    return lb_site_text(own.count ? own : site);
}

static const char *verdict_of(const struct lb_profile *profile)
{
    double lost_pct[2] = {0}; /* to rwlocks, and to mutexes */
    for (size_t i = 0; i < profile->families.count; i++)
        lost_pct[profile->families.at[i].is_mutex] +=
            lb_lost_pct(profile, &profile->families.at[i]);
    const double all_pct = lost_pct[0] + lost_pct[1];
    const char *taken = lb_format("took %s of the threads' time (%s of %s)", lb_share_text(all_pct),
                                  lb_time_text(all_pct * profile->thread_seconds * 1e7),
                                  lb_time_text(profile->thread_seconds * 1e9));
    if (all_pct < negligible_pct)
        return lb_format("Locks are not your problem: they %s.", taken);
    return lb_format("Locks %s: rwlocks %s, mutexes %s.%s", taken, lb_share_text(lost_pct[0]),
                     lb_share_text(lost_pct[1]),
                     lost_pct[0] < negligible_pct && lost_pct[1] > lost_pct[0]
                         ? " Another rwlock is unlikely to help."
                         : "");
}

struct lb_findings lb_findings_of(const struct lb_profile *profile, lb_strings field)
{
    const struct lb_family *rwlock = NULL;
    for (size_t i = profile->families.count; i-- > 0;)
        if (!profile->families.at[i].is_mutex)
            rwlock = &profile->families.at[i];
    /* Only rwlocks can be swapped, so a mutex is the model only if it matters far more. */
    const struct lb_family *hottest = &profile->families.at[0];
    if (rwlock && rwlock->lost_seconds >= hottest->lost_seconds / 10)
        hottest = rwlock;
    struct lb_findings findings = {
        .summary = lb_format("%s ran for %s, and used %s of CPU time.",
                             lb_one_line(profile->command), lb_time_text(profile->seconds * 1e9),
                             lb_time_text(profile->cpu_seconds * 1e9)),
        .verdict = verdict_of(profile),
        .race =
            {"The program took no rwlock, so there is nothing to race: mutexes are not swapped.",
             ""},
        .run = {lb_format("To try locks in a loop that is like its hottest %s:",
                          hottest->is_mutex ? "mutex" : "rwlock"),
                lb_run_like(hottest, field)}};
    if (rwlock)
        findings.race = (struct lb_next_step){"To time the program on other locks:",
                                              lb_format("lockbench race -- %s", profile->command)};
    return findings;
}
