#include "measuring/sweep/race.h"

#include <math.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "base/wording.h"
#include "measuring/machine/cpu_times.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/environment.h"
#include "measuring/program/metric.h"
#include "measuring/sweep/race_run.h"
#include "support/clock.h"

/* What the runs so far have shown of one target. */
struct use {
    bool has_swapped; /* some run has used a stand-in */
    bool has_refused, has_unfit;
    lb_strings fell_back; /* the stand-ins under which some lock went back to glibc */
};

struct racing {
    const struct lb_race *race;
    const char *folder; /* for the programs' output */
    lb_numbers cpus;    /* all that the program may use */
    struct lb_board tally;
    regex_t metric;
    double good_runs, total_seconds, slowest_seconds;
    struct use uses[LB_TARGETS];
};

static void note_good_run(struct lb_runner *self, double seconds)
{
    struct racing *racing = self->context;
    racing->total_seconds += seconds;
    racing->slowest_seconds = fmax(racing->slowest_seconds, seconds);
    self->trial_ns = (uint64_t)(1e9 * racing->total_seconds / ++racing->good_runs);
}

static uint64_t timeout_of(const struct racing *racing)
{
    if (racing->race->timeout_ns)
        return racing->race->timeout_ns;
    return (uint64_t)(1e9 * (racing->good_runs > 0 ? 10 + 20 * racing->slowest_seconds : 3600));
}

static const char *prepare(const struct racing *racing)
{
    const char *output = lb_path(racing->folder, "prepare.txt");
    const char *obstacle = lb_prepare_trial(racing->race, output, timeout_of(racing));
    if (!obstacle || lb_interrupted())
        (void)unlink(output); /* A file left over does no harm. */
    return obstacle;
}

/*
 * The share of the CPUs' time that was neither idle nor the program's, beyond the counters'
 * error.
 */
static double disturbed_pct(const struct racing *racing, struct lb_cpu_times before,
                            const struct lb_timing *timing)
{
    const double cpus = (double)racing->cpus.count;
    const double idle = lb_cpu_times_so_far("", racing->cpus).idle - before.idle;
    const double taken =
        cpus * (timing->seconds - lb_cpu_times_tick()) - idle - timing->cpu_seconds;
    return isnan(taken) ? NAN : round(1000 * fmax(taken, 0) / (cpus * timing->seconds)) / 10;
}

/* Returns false if the lock under a target went unused. */
static bool note_use(struct racing *racing, enum lb_target target, const char *lock)
{
    const struct lb_tally *tally = racing->tally.memory;
    struct use *use = &racing->uses[target];
    if (!tally->of[target].used && !use->has_swapped)
        lb_refuse_race_of_equals(racing->race, tally, lb_target_name(target));
    use->has_swapped = true;
    use->has_refused |= tally->of[target].refused > 0;
    use->has_unfit |= tally->of[target].unfit > 0;
    if (tally->of[target].fallbacks)
        lb_add_once(&use->fell_back, lock);
    return tally->of[target].used;
}

/* Returns NULL, or why the run that ended well has no figure. */
static const char *judge(struct racing *racing, const char *output, struct lb_row *row)
{
    const struct lb_lock_swap swap = lb_swap_named(row->lock);
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        if (swap.under[target] && !note_use(racing, target, swap.under[target]))
            return lb_format("it took no %s this time", lb_target_name(target));
    return *racing->race->metric
               ? lb_find_metric(&racing->metric, output, &row->measured.ops_per_sec)
               : NULL;
}

static const char *run(struct lb_runner *self, const struct lb_turn *turn, struct lb_row *row)
{
    struct racing *racing = self->context;
    const char *file = lb_format("%s-%.0f.txt", row->lock, row->round);
    const struct lb_launch launch = {
        .command = &racing->race->program,
        .environment =
            lb_equal(row->lock, LB_NATIVE)
                ? lb_own_environment()
                : lb_swapping_environment(racing->race, lb_swap_named(row->lock), racing->tally),
        .cpus = turn->scenario->cpus,
        .output = lb_path(racing->folder, file)};
    struct lb_timing timing;
    struct lb_cpu_times before;
    do {
        const char *obstacle = prepare(racing);
        if (obstacle)
            return obstacle;
        memset(racing->tally.memory, 0, sizeof(struct lb_tally));
        before = lb_cpu_times_so_far("", racing->cpus);
        timing = lb_time_program(&launch, timeout_of(racing));
        if (timing.outcome.ending == LB_INTERRUPTED) {
            (void)unlink(launch.output); /* A file left over does no harm. */
            return timing.outcome.cause;
        }
    } while (timing.was_suspended);

    const struct lb_measurement nothing = row->measured;
    row->attempts = 1;
    row->measured.disturbed_pct = disturbed_pct(racing, before, &timing);
    row->measured.seconds = timing.seconds;
    row->measured.ops_per_sec = 1 / timing.seconds;
    row->measured.cpu_seconds = timing.cpu_seconds;
    row->measured.voluntary_switches = timing.voluntary_switches;
    row->measured.involuntary_switches = timing.involuntary_switches;
    const char *failure =
        timing.outcome.cause ? timing.outcome.cause : judge(racing, launch.output, row);
    if (failure) {
        row->status = timing.outcome.ending == LB_HUNG ? LB_HANG : LB_CRASH;
        row->note = lb_format("%s; its output is in %s", failure, lb_as_utf8(launch.output));
        row->measured = nothing;
    } else {
        note_good_run(self, timing.seconds);
        (void)unlink(launch.output); /* A file left over does no harm. */
    }
    return NULL;
}

static void tell_of_exceptions(const struct use *use, enum lb_target target)
{
    static const struct {
        const char *locks, *unfit, *fallback;
    } words[LB_TARGETS] = {
        [LB_RWLOCKS] = {"rwlocks", "process-shared rwlocks", "a reader waited a second for one"},
        [LB_MUTEXES] = {"mutexes", "process-shared, robust or priority mutexes, or an allocator's",
                        "one was locked in the middle of another lock call"}};
    if (use->has_unfit)
        lb_say("note: the program also uses %s, which stayed glibc's", words[target].unfit);
    if (use->has_refused)
        lb_say("warning: some %s stayed glibc's, since a lock's init failed or too many were held "
               "at once",
               words[target].locks);
    if (use->fell_back.count)
        lb_say("warning: under %s, some %s went back to glibc's lock, since a thread unlocked for "
               "another or %s",
               lb_join(use->fell_back, ", "), words[target].locks, words[target].fallback);
}

static void finish(struct lb_runner *self)
{
    struct racing *racing = self->context;
    if (*racing->race->metric)
        regfree(&racing->metric);
    (void)rmdir(racing->folder); /* It stays if any run has failed. */
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        tell_of_exceptions(&racing->uses[target], target);
    if (self->trial_ns && self->trial_ns < 50 * LB_MS && !*racing->race->metric)
        lb_say("warning: a run takes only %s, and loading a lock takes up to a few ms of that; "
               "give the program more work",
               lb_time_text((double)self->trial_ns));
}

struct lb_runner lb_race_runner(const struct lb_plan *plan, const struct lb_topology *topology,
                                const char *folder, lb_rows earlier)
{
    struct racing *racing = LB_NEW(struct racing, 1);
    *racing = (struct racing){.race = plan->race,
                              .folder = lb_path(folder, "output"),
                              .cpus = lb_cpus_in_use(plan, topology),
                              .tally = lb_make_board(sizeof(struct lb_tally))};
    lb_make_folder(racing->folder);
    if (*plan->race->metric && lb_compile_metric(plan->race->metric, &racing->metric))
        lb_out_of_memory(); /* The plan has compiled it once already. */
    struct lb_runner runner = {.run = run, .finish = finish, .context = racing};
    for (size_t i = 0; i < earlier.count; i++) {
        const struct lb_row *row = &earlier.at[i];
        if (row->status == LB_OK && row->measured.seconds > 0)
            note_good_run(&runner, row->measured.seconds);
        for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
            racing->uses[target].has_swapped |=
                row->status == LB_OK && lb_swap_named(row->lock).under[target];
    }
    return runner;
}
