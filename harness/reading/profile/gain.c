#include "reading/profile/gain.h"

#include <math.h>

/* In less time there are too few ticks to tell the limits apart. */
static const double least_seconds = 0.25;

/* A part of the run. */
struct part {
    struct lb_period period;
    struct lb_loss loss;
    double lost_cpu_seconds;
};

static double seconds_of(struct part part)
{
    return part.period.busy_seconds + part.loss.quiet_seconds;
}

static double saved_in(struct part part, double cpus)
{
    const struct lb_loss loss = part.loss;
    if (!(loss.seconds > 0))
        return 0;
    const double work = fmax(part.period.cpu_seconds - part.lost_cpu_seconds, 0);
    const double capacity =
        part.period.cpu_seconds + part.period.idle_cpu_seconds + cpus * loss.quiet_seconds;
    /* The work must still fit on the CPUs, and each thread must still do all but wait. */
    const double by_cpus = 1 - work / capacity;
    const double by_threads = loss.seconds / fmax(loss.thread_seconds, work + loss.seconds);
    return fmin(seconds_of(part) * fmin(by_cpus, by_threads), loss.anyone_seconds);
}

static double cpu_share_of(const struct lb_family *family)
{
    /* In a very short run no thread is examined. One that never waited cannot have slept. */
    if (isnan(family->cpu_share))
        return family->primitive == LB_SPINLOCK || !(family->contended + family->retakes > 0);
    return family->cpu_share;
}

/*
 * The guarded data changes CPUs only when threads meet at the lock, so contention bounds this
 * share.
 */
static double fetching_share_of(const struct lb_family *family)
{
    const double share =
        fmin(family->fetching_seconds, family->unheld_seconds) / family->lost_seconds;
    return share > 0 ? share : 0;
}

static void add_family(struct part *part, const struct lb_family *family, struct lb_loss loss)
{
    const double fetching = loss.seconds * fetching_share_of(family);
    part->loss.seconds += loss.seconds + fetching;
    part->loss.anyone_seconds += loss.anyone_seconds + fetching;
    part->loss.quiet_seconds = fmax(part->loss.quiet_seconds, loss.quiet_seconds);
    part->lost_cpu_seconds += loss.seconds * cpu_share_of(family) + fetching;
}

/* One period, with the losses of one family, or of all that are contended if that is NULL. */
static struct part part_of(const struct lb_profile *profile, size_t period,
                           const struct lb_family *only, const bool is_contended[])
{
    struct part part = {.period = profile->periods.at[period]};
    part.loss.thread_seconds = part.period.thread_seconds;
    const struct lb_family *end = only ? only + 1 : profile->families.at + profile->families.count;
    for (const struct lb_family *family = only ? only : profile->families.at; family < end;
         family++) {
        if (!family->losses.count)
            continue;
        const struct lb_loss loss = family->losses.at[period];
        if (only)
            part.loss.thread_seconds = loss.thread_seconds;
        if (only || is_contended[family - profile->families.at])
            add_family(&part, family, loss);
        else
            part.loss.thread_seconds -= loss.seconds;
    }
    return part;
}

static double saving_of(const struct lb_profile *profile, const struct lb_family *only,
                        const bool is_contended[])
{
    if (!profile->periods.count)
        return NAN;
    double seconds = 0;
    double saved = 0;
    struct part part = {0};
    for (size_t i = 0; i < profile->periods.count; i++) {
        const struct part next = part_of(profile, i, only, is_contended);
        if (next.loss.seconds > 0) {
            lb_add_period(&part.period, next.period);
            lb_add_loss(&part.loss, next.loss);
            part.lost_cpu_seconds += next.lost_cpu_seconds;
        } else {
            seconds += next.period.busy_seconds; /* Work that met no lock gains nothing. */
        }
        if (seconds_of(part) >= least_seconds || i + 1 == profile->periods.count) {
            seconds += seconds_of(part);
            saved += saved_in(part, profile->cpus);
            part = (struct part){0};
        }
    }
    return seconds > 0 ? saved / seconds : 0;
}

double lb_saving_of(const struct lb_profile *profile, const struct lb_family *family)
{
    return saving_of(profile, family, NULL);
}

double lb_joint_saving(const struct lb_profile *profile, const bool is_contended[])
{
    return saving_of(profile, NULL, is_contended);
}

double lb_speed_with(double saving)
{
    return saving >= 1 ? INFINITY : 1 / (1 - saving);
}

const char *lb_speed_text(double saving)
{
    const double speed = lb_speed_with(saving);
    return speed > LB_MOST_SPEED ? "over 10 times"
                                 : lb_format("about %.*f times", speed < 1.195 ? 2 : 1, speed);
}
