#include "reading/profile/gain.h"

#include <math.h>

/* In less time there are too few ticks to tell the limits apart. */
static const double least_seconds = 0.25;

/* A part of the run. */
struct part {
    struct lb_period period;
    struct lb_loss loss;
};

static double seconds_of(struct part part)
{
    return part.period.busy_seconds + part.loss.quiet_seconds;
}

static double saved_in(struct part part, double cpus, double cpu_share)
{
    const struct lb_loss loss = part.loss;
    if (!(loss.seconds > 0))
        return 0;
    const double work = fmax(part.period.cpu_seconds - cpu_share * loss.seconds, 0);
    const double capacity =
        part.period.cpu_seconds + part.period.idle_cpu_seconds + cpus * loss.quiet_seconds;
    /* The work must still fit on the CPUs, and each thread must still do all but wait. */
    const double by_cpus = 1 - work / capacity;
    const double by_threads = loss.seconds / fmax(loss.thread_seconds, work + loss.seconds);
    return fmin(seconds_of(part) * fmin(by_cpus, by_threads), loss.anyone_seconds);
}

double lb_saving_of(const struct lb_profile *profile, const struct lb_family *family)
{
    if (!profile->periods.count)
        return NAN;
    /* In a very short run no thread is examined. One that never waited cannot have slept. */
    const double cpu_share = !isnan(family->cpu_share)
                                 ? family->cpu_share
                                 : family->primitive == LB_SPINLOCK || !(family->contended > 0);
    double seconds = 0;
    double saved = 0;
    struct part part = {0};
    for (size_t i = 0; i < family->losses.count; i++) {
        /* Work that the lock does not touch gains nothing. */
        if (!(family->losses.at[i].seconds > 0)) {
            seconds += profile->periods.at[i].busy_seconds;
        } else {
            lb_add_period(&part.period, profile->periods.at[i]);
            lb_add_loss(&part.loss, family->losses.at[i]);
        }
        if (seconds_of(part) >= least_seconds || i + 1 == family->losses.count) {
            seconds += seconds_of(part);
            saved += saved_in(part, profile->cpus, cpu_share);
            part = (struct part){0};
        }
    }
    return seconds > 0 ? saved / seconds : 0;
}

double lb_speed_with(double saving)
{
    return saving >= 1 ? INFINITY : 1 / (1 - saving);
}

const char *lb_speed_text(double saving)
{
    const double speed = lb_speed_with(saving);
    return speed > 10 ? "over 10 times"
                      : lb_format("about %.*f times", speed < 1.195 ? 2 : 1, speed);
}
