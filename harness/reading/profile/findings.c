#include "reading/profile/findings.h"

#include <math.h>

#include "base/wording.h"

enum { SHORT_SITE_FRAMES = 3, MOST_THREADS = 4096 };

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

/* To two digits, as --hold and --think take it. */
static const char *time_option(double ns)
{
    const double step = ns >= 100 ? pow(10, floor(log10(ns)) - 1) : 1;
    return lb_exact_time(ns > 0 ? fmin(round(ns / step) * step, 1e9) : 0, "");
}

/* The share itself, and those with half and twice as many of the rarer side. */
static const char *read_shares(double read_pct)
{
    const double rarer = fmin(read_pct, 100 - read_pct);
    const double factors[] = {2, 1, 0.5};
    lb_strings shares = {0};
    for (size_t i = 0; i < LB_COUNT(factors); i++) {
        const double changed = fmin(rarer * factors[read_pct >= 50 ? i : 2 - i], rarer + 15);
        const double scale = changed >= 5 ? 1 : changed >= 0.5 ? 10 : 1000;
        const double rounded = round(fmax(changed, rarer - 15) * scale) / scale;
        lb_add_once(&shares, lb_format("%.6g", read_pct >= 50 ? 100 - rounded : rounded));
    }
    return lb_join(shares, ",");
}

static const char *run_like(const struct lb_family *family, lb_strings field)
{
    const double all = fmax(family->acquisitions[LB_READ] + family->acquisitions[LB_WRITE], 1);
    double hold_ns = 0;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++)
        hold_ns += fmax(family->hold[side].mean, 0) * family->acquisitions[side] / all;
    const double think_ns = fmax(family->think.mean, 0);
    const double threads = fmin(fmax(family->busy_threads, 1), MOST_THREADS);
    /* A trial should see some hundreds of operations, however long they are. */
    const double duration_ns = fmin(500 * (hold_ns + think_ns), 2e9);
    return lb_format(
        "lockbench run --locks %s,%s --pin none --threads %.0f --reads %s --hold %s --think %s%s",
        family->is_mutex ? "pthread,mutex" : "pthread", lb_join(field, ","), threads,
        read_shares(100 * family->acquisitions[LB_READ] / all), time_option(hold_ns),
        time_option(think_ns),
        duration_ns > 50e6 ? lb_format(" --duration %s", time_option(duration_ns)) : "");
}

struct lb_findings lb_findings_of(const struct lb_profile *profile, lb_strings field)
{
    const struct lb_family *rwlock = NULL;
    for (size_t i = profile->families.count; i-- > 0;)
        if (!profile->families.at[i].is_mutex)
            rwlock = &profile->families.at[i];
    struct lb_findings findings = {
        .summary = lb_format("%s ran for %s, and used %s of CPU time.",
                             lb_one_line(profile->command), lb_time_text(profile->seconds * 1e9),
                             lb_time_text(profile->cpu_seconds * 1e9)),
        .verdict = verdict_of(profile),
        .race =
            {"The program took no rwlock, so there is nothing to race: mutexes are not swapped.",
             ""},
        .run = {lb_format("To try locks in a loop that is like its hottest %s:",
                          rwlock ? "rwlock" : "mutex"),
                run_like(rwlock ? rwlock : &profile->families.at[0], field)}};
    if (rwlock)
        findings.race = (struct lb_next_step){"To time the program on other locks:",
                                              lb_format("lockbench race -- %s", profile->command)};
    return findings;
}
