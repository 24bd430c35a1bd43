#include "measuring/trial/disturbance.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#include "measuring/machine/threads.h"
#include "support/clock.h"

static lb_numbers distinct_cpus(const struct lb_trial *trial)
{
    const struct lb_scenario_plan *scenario = trial->scenario;
    if (!scenario->cpus.count)
        return lb_placement(trial->topology, LB_PIN_COMPACT);
    lb_numbers cpus = {0};
    for (size_t i = 0; i < LB_MIN(scenario->threads, scenario->cpus.count); i++) {
        size_t known = 0;
        while (known < cpus.count && cpus.at[known] != scenario->cpus.at[i])
            known++;
        if (known == cpus.count)
            LB_PUSH(cpus, scenario->cpus.at[i]);
    }
    return cpus;
}

struct lb_watch lb_watch_trial(const struct lb_trial *trial, const pthread_t threads[],
                               const pid_t thread_ids[])
{
    const struct lb_scenario_plan *scenario = trial->scenario;
    struct lb_watch watch = {.scenario = scenario,
                             .wake_up_ns = trial->calibration.wake_up_ns,
                             .threads = threads,
                             .cpus = distinct_cpus(trial)};
    if (scenario->cpus.count && watch.cpus.count == scenario->threads) {
        watch.delay_files = LB_NEW(int, scenario->threads);
        for (uint32_t i = 0; i < scenario->threads; i++)
            watch.delay_files[i] = open(lb_format("/proc/self/task/%d/schedstat", thread_ids[i]),
                                        O_RDONLY | O_CLOEXEC);
        watch.has_helpers = lb_count_threads() > scenario->threads + 1;
    }
    return watch;
}

/* The second number of a thread's schedstat. */
static double delay_seconds(int file)
{
    char text[96];
    const ssize_t length = pread(file, text, sizeof(text) - 1, 0);
    if (length <= 0)
        return 0;
    text[length] = '\0';
    return strtod(strchrnul(text, ' '), NULL) / 1e9;
}

/* Reading a thread's clock brings the process's up to date, so that is read last. */
static double helper_seconds(const struct lb_watch *watch)
{
    uint64_t known_ns = 0;
    for (uint32_t i = 0; i < watch->scenario->threads; i++)
        known_ns += lb_thread_cpu_ns(watch->threads[i]);
    known_ns += lb_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    return ((double)lb_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - (double)known_ns) / 1e9;
}

void lb_read_counters(const struct lb_watch *watch, struct lb_counters *counters)
{
    counters->cpus = lb_cpu_times_so_far("", watch->cpus);
    counters->delay_seconds = watch->delay_files ? 0 : NAN;
    for (uint32_t i = 0; watch->delay_files && i < watch->scenario->threads; i++)
        counters->delay_seconds += delay_seconds(watch->delay_files[i]);
    counters->helper_seconds = watch->has_helpers ? helper_seconds(watch) : 0;
}

/* Whether each CPU had a worker that never slept, and so cannot have been idle. */
static bool was_never_idle(const struct lb_watch *watch, const bool slept[])
{
    const struct lb_scenario_plan *scenario = watch->scenario;
    for (size_t c = 0; c < watch->cpus.count; c++) {
        bool kept_busy = false;
        for (uint32_t i = 0; scenario->cpus.count && i < scenario->threads; i++)
            kept_busy |=
                !slept[i] && scenario->cpus.at[i % scenario->cpus.count] == watch->cpus.at[c];
        if (!kept_busy)
            return false;
    }
    return true;
}

struct lb_disturbance lb_disturbance_between(const struct lb_watch *watch,
                                             struct lb_counters before, struct lb_counters after,
                                             const bool slept[])
{
    const double cpus = (double)watch->cpus.count;
    const double capacity = cpus * (double)(after.at_ns - before.at_ns) / 1e9;
    const double controller = (double)(after.usage.own_cpu_us - before.usage.own_cpu_us) / 1e6;
    const double unused =
        capacity - (double)(after.usage.cpu_us - before.usage.cpu_us) / 1e6 - controller;

    /* Neither ours nor idle, less three standard deviations of the rounding of the idle times. */
    const double rounding = lb_cpu_times_tick() * fmin(cpus, 1.2 * sqrt(cpus));
    const double reading = cpus * (double)(before.reading_ns + after.reading_ns) / 1e9;
    const double by_others = unused - (after.cpus.idle - before.cpus.idle) -
                             (after.cpus.interrupts - before.cpus.interrupts) - rounding - reading;
    /* The time that a worker alone on its CPU was ready to run, less what waking up takes. */
    const double wake_ups =
        (double)(after.usage.voluntary_switches - before.usage.voluntary_switches);
    const double helpers = after.helper_seconds - before.helper_seconds;
    const double delay = after.delay_seconds - before.delay_seconds - controller - helpers;
    const double by_delay = delay - wake_ups * watch->wake_up_ns / 1e9;

    const double exact = was_never_idle(watch, slept) ? unused : NAN;
    /* fmax passes over what is NAN. A lone thread has nobody to wait for, whatever its lock. */
    const double seen = fmax(0, fmax(by_others, by_delay));
    const double known = fmax(seen, exact);
    const double impartial = watch->scenario->threads == 1 ? known : seen;
    return (struct lb_disturbance){.delay_per_wake_up_ns = delay * 1e9 / wake_ups,
                                   .known_pct = fmin(round(1000 * known / capacity) / 10, 100),
                                   .impartial_pct = fmin(100 * impartial / capacity, 100)};
}
