#include "measuring/program/timing.h"

#include <math.h>

#include "base/wording.h"
#include "measuring/machine/cpu_times.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/ending.h"
#include "measuring/program/reach.h"

struct reading {
    uint64_t at;
    struct lb_cpu_times cpus;
};

static struct reading read_cpus(const struct lb_timer *timer)
{
    return (struct reading){.cpus = lb_cpu_times_so_far("", timer->cpus), .at = lb_now()};
}

/* The share of the CPUs' time that was neither idle nor ours, beyond the counters' error. */
static double disturbed_pct(const struct lb_timer *timer, struct reading before,
                            struct reading after, double our_seconds)
{
    const double cpus = (double)timer->cpus.count;
    const double seconds = (double)(after.at - before.at) / 1e9;
    const double taken =
        cpus * (seconds - lb_cpu_times_tick()) - (after.cpus.idle - before.cpus.idle) - our_seconds;
    return isnan(taken) ? NAN : round(1000 * fmax(taken, 0) / (cpus * seconds)) / 10;
}

static double seconds_until(const struct lb_tree *tree, const struct lb_death *death)
{
    return (double)(death->at - tree->news->started_at) / 1e9;
}

/* Returns NULL if it did not end. */
static const struct lb_death *await_end(struct lb_tree *tree, const struct lb_timer *timer,
                                        struct lb_waiting *waiting, const char **unreached)
{
    const uint64_t deadline = tree->news->started_at + timer->timeout_ns;
    struct lb_ending_watch watch = {.expects_idling = timer->expects_idling};
    const struct lb_death *death;
    while (!(death = lb_end_of_program(&watch, tree)) && !waiting->was_suspended &&
           !lb_interrupted() && lb_now() < deadline) {
        const bool needs_looks = watch.is_daemon || !watch.expects_idling || timer->library;
        const uint64_t until =
            needs_looks ? lb_now() + lb_gap_for(tree, LB_ENDING_LOOK_NS) : deadline;
        lb_wait_until(waiting, LB_MIN(until, deadline));
        if (timer->library && lb_now() >= until)
            *unreached = lb_busy_unreached(tree, timer->library);
    }
    return death;
}

static struct lb_timing time_tree(struct lb_tree *tree, const struct lb_timer *timer,
                                  struct reading before, struct lb_waiting *waiting)
{
    const char *unreached = NULL;
    const struct lb_death *death = await_end(tree, timer, waiting, &unreached);
    const struct reading after = read_cpus(timer);
    const lb_strings left = lb_names_in(tree);
    lb_kill_all(tree);
    if (!death)
        return (struct lb_timing){
            .outcome = {.ending = LB_HUNG,
                        .cause = lb_format("still running after %s; see --timeout",
                                           lb_time_text((double)timer->timeout_ns))}};
    const double cpu_seconds = lb_reaped_cpu_seconds(tree);
    return (struct lb_timing){.outcome = lb_outcome_of(death->status),
                              .seconds = seconds_until(tree, death),
                              .cpu_seconds = cpu_seconds,
                              .voluntary_switches = (double)tree->news->voluntary_switches,
                              .involuntary_switches = (double)tree->news->involuntary_switches,
                              .disturbed_pct = disturbed_pct(timer, before, after, cpu_seconds),
                              .killed = left,
                              .unreached = unreached};
}

struct lb_timing lb_time_program(const struct lb_launch *launch, const struct lb_timer *timer)
{
    struct lb_waiting waiting = lb_begin_waiting();
    struct lb_timing timing = {0};
    if (!lb_interrupted()) {
        const struct reading before = read_cpus(timer);
        struct lb_tree tree = lb_launch(launch);
        timing = time_tree(&tree, timer, before, &waiting);
        lb_release_tree(&tree);
    }
    lb_end_waiting(&waiting);
    timing.was_suspended = waiting.was_suspended;
    if (lb_interrupted())
        timing.outcome = (struct lb_outcome){.ending = LB_INTERRUPTED, .cause = "interrupted"};
    return timing;
}

static void time_load(struct lb_server *server, const struct lb_timer *timer,
                      struct lb_timing *timing)
{
    const double starting_seconds = lb_cpu_seconds_of(&server->tree);
    const struct reading before = read_cpus(timer);
    lb_start_load(server);
    const uint64_t deadline = lb_now() + timer->timeout_ns;
    while (!lb_await_load(server, deadline))
        if (lb_now() >= deadline)
            lb_give_up_load(server, timer->timeout_ns);
    const struct reading after = read_cpus(timer);
    timing->seconds = seconds_until(&server->load, &server->load.news->of_first);
    /* A worker that nobody waits for takes its CPU time with it. */
    const double cpu_seconds = lb_cpu_seconds_of(&server->tree) - starting_seconds;
    timing->cpu_seconds = cpu_seconds >= 0 ? cpu_seconds : NAN;
    if (timer->library)
        timing->unreached = lb_busy_unreached(&server->tree, timer->library);
    /* The kernel may book the traffic between the two to neither. */
    const double traffic_seconds = after.cpus.interrupts - before.cpus.interrupts;
    timing->disturbed_pct =
        disturbed_pct(timer, before, after,
                      timing->cpu_seconds + lb_cpu_seconds_of(&server->load) + traffic_seconds);
}

struct lb_timing lb_time_server(struct lb_server server, const struct lb_launch *launch,
                                const struct lb_timer *timer)
{
    struct lb_timing timing = {.voluntary_switches = NAN, .involuntary_switches = NAN};
    if (lb_start_server(&server, launch))
        time_load(&server, timer, &timing);
    timing.outcome = lb_stop_server(&server);
    timing.was_suspended = server.waiting.was_suspended;
    return timing;
}
