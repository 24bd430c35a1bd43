#include "measuring/sweep/race.h"

#include <math.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "base/provisional.h"
#include "base/wording.h"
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
    const struct lb_plan *plan;
    const struct lb_race *race;
    const char *folder; /* for the programs' output */
    lb_numbers cpus;    /* all that the program and its load may use */
    struct lb_board tally;
    regex_t metric;
    double good_runs, total_seconds, total_trial_seconds, slowest_seconds;
    struct use uses[LB_TARGETS];
};

/* A whole trial also prepares, and may start and stop a server. */
static void note_good_run(struct lb_runner *self, double seconds, double trial_seconds)
{
    struct racing *racing = self->context;
    racing->total_seconds += seconds;
    racing->total_trial_seconds += trial_seconds;
    racing->slowest_seconds = fmax(racing->slowest_seconds, seconds);
    self->trial_ns = (uint64_t)(1e9 * racing->total_trial_seconds / ++racing->good_runs);
}

static uint64_t timeout_of(const struct racing *racing)
{
    if (racing->race->timeout_ns)
        return racing->race->timeout_ns;
    return (uint64_t)(1e9 * (racing->good_runs > 0 ? 10 + 20 * racing->slowest_seconds : 3600));
}

/* Returns false if the lock under a target went unused. */
static bool note_use(struct racing *racing, enum lb_target target, const char *lock)
{
    const struct lb_tally *tally = racing->tally.memory;
    struct use *use = &racing->uses[target];
    use->has_swapped = true;
    use->has_refused |= tally->of[target].refused > 0;
    use->has_unfit |= tally->of[target].unfit > 0;
    if (tally->of[target].fallbacks)
        lb_add_once(&use->fell_back, lock);
    return tally->of[target].used;
}

/* Returns NULL, or why the run that ended well has no figure. */
static const char *judge(struct racing *racing, const struct lb_race_run *run,
                         const struct lb_timing *timing, struct lb_row *row)
{
    const struct lb_lock_swap swap = lb_swap_named(row->lock);
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++) {
        const bool is_first = !racing->uses[target].has_swapped;
        if (!swap.under[target] || note_use(racing, target, swap.under[target]))
            continue;
        if (is_first)
            lb_refuse_race_of_equals(run, timing, lb_target_name(target));
        return lb_format("it took no %s this time", lb_target_name(target));
    }
    if (!*racing->race->metric)
        return NULL;
    return lb_find_metric(&racing->metric, racing->race->client ? run->client_output : run->output,
                          &row->measured.ops_per_sec);
}

static const char *outputs_text(const struct lb_race_run *run)
{
    if (!lb_exists(run->client_output))
        return lb_format("its output is in %s", lb_as_utf8(run->output));
    return lb_format("the server's output is in %s, and its client's in %s",
                     lb_as_utf8(run->output), lb_as_utf8(run->client_output));
}

/* Returns whether the run was good. */
static bool fill_row(struct racing *racing, const struct lb_race_run *run,
                     const struct lb_timing *timing, struct lb_row *row)
{
    const struct lb_measurement nothing = row->measured;
    row->attempts = 1;
    row->measured.disturbed_pct = timing->disturbed_pct;
    row->measured.seconds = timing->seconds;
    row->measured.ops_per_sec = 1 / timing->seconds;
    row->measured.cpu_seconds = timing->cpu_seconds;
    row->measured.voluntary_switches = timing->voluntary_switches;
    row->measured.involuntary_switches = timing->involuntary_switches;
    const char *failure =
        timing->outcome.cause ? timing->outcome.cause : judge(racing, run, timing, row);
    if (failure) {
        row->status = timing->outcome.ending == LB_HUNG ? LB_HANG : LB_CRASH;
        row->note = lb_format("%s; %s", failure, outputs_text(run));
        row->measured = nothing;
    } else if (timing->killed.count) {
        row->note = lb_format("left %s running, which was killed", lb_join(timing->killed, ", "));
    }
    return !failure;
}

static const char *output_path(const struct racing *racing, const struct lb_row *row,
                               const char *suffix)
{
    const char *path =
        lb_path(racing->folder, lb_format("%s-%.0f%s.txt", row->lock, row->round, suffix));
    lb_mark_provisional(path);
    return path;
}

static const char *run(struct lb_runner *self, LB_UNUSED const struct lb_turn *turn,
                       struct lb_row *row)
{
    struct racing *racing = self->context;
    /* Whatever makes the race pointless has shown in its first round. */
    if (row->round > 1)
        lb_keep_provisional();
    const struct lb_lock_swap swap = lb_swap_named(row->lock);
    const bool is_first_swap = lb_swaps_any(swap) && !racing->uses[LB_RWLOCKS].has_swapped &&
                               !racing->uses[LB_MUTEXES].has_swapped;
    const struct lb_race_run one = {
        .plan = racing->plan,
        .tally = &racing->tally,
        .timer = {.timeout_ns = timeout_of(racing),
                  .cpus = racing->cpus,
                  .expects_idling = racing->good_runs > 0,
                  .library = is_first_swap ? LB_SWAPPING_LIBRARY : NULL},
        .output = output_path(racing, row, ""),
        .client_output = output_path(racing, row, "-load"),
        .prepare_output = lb_path(racing->folder, "prepare.txt")};
    const uint64_t started_at = lb_now();
    struct lb_timing timing;
    const char *obstacle = lb_run_under(&one, swap, &timing);
    if (!obstacle && !fill_row(racing, &one, &timing, row))
        return NULL;
    if (!obstacle)
        note_good_run(self, timing.seconds, (double)(lb_now() - started_at) / 1e9);
    /* A file left over does no harm. */
    (void)unlink(one.output);
    (void)unlink(one.client_output);
    return obstacle;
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
    lb_keep_provisional();
    (void)rmdir(racing->folder); /* It stays if any run has failed. */
    for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
        tell_of_exceptions(&racing->uses[target], target);
    const double run_ns = 1e9 * racing->total_seconds / racing->good_runs;
    if (run_ns < 50 * LB_MS && !*racing->race->metric)
        lb_say("warning: a run takes only %s, and %s takes up to a few ms of that; give it more "
               "work",
               lb_time_text(run_ns), racing->race->client ? "starting the load" : "loading a lock");
}

struct lb_runner lb_race_runner(const struct lb_plan *plan, const struct lb_topology *topology,
                                const char *folder, lb_rows earlier)
{
    struct racing *racing = LB_NEW(struct racing, 1);
    *racing = (struct racing){.plan = plan,
                              .race = plan->race,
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
            note_good_run(&runner, row->measured.seconds, row->measured.seconds);
        for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
            racing->uses[target].has_swapped |=
                row->status == LB_OK && lb_swap_named(row->lock).under[target];
    }
    return runner;
}
