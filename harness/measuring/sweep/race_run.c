#include "measuring/sweep/race_run.h"

#include <sys/mman.h>
#include <unistd.h>

#include "base/message.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/environment.h"
#include "measuring/program/metric.h"
#include "measuring/program/stand_ins.h"
#include "support/clock.h"

#define HOUR_NS (3600 * LB_SECOND)

static void tell_of_killed(const char *who, const struct lb_timing *timing, const char *meaning)
{
    if (timing->killed.count)
        lb_say_once(lb_format("warning: %s left %s running, which was killed%s", who,
                              lb_join(timing->killed, ", "), meaning));
}

static const char *prepare(const struct lb_race_run *run)
{
    const struct lb_command_line *command = &run->plan->race->prepare;
    if (!command->words.count)
        return NULL;
    const struct lb_launch launch = {.command = command,
                                     .environment = lb_plain_environment(),
                                     .output =
                                         run->prepare_output ? run->prepare_output : "/dev/null"};
    const struct lb_timer timer = {.timeout_ns = LB_MAX(run->timer.timeout_ns, HOUR_NS),
                                   .expects_idling = true};
    struct lb_timing timing;
    do
        timing = lb_time_program(&launch, &timer);
    while (timing.was_suspended && !lb_interrupted());
    tell_of_killed("--prepare", &timing, "");
    if (timing.outcome.ending != LB_FINISHED && !lb_interrupted())
        return lb_format("--prepare failed: %s; its output is in %s", timing.outcome.cause,
                         launch.output);
    if (run->prepare_output)
        (void)unlink(run->prepare_output); /* A file left over does no harm. */
    return timing.outcome.cause;
}

/* Even `native` is told of the tally, which shows if the command loads our library by itself. */
static lb_strings environment_for(const struct lb_race_run *run, struct lb_lock_swap swap)
{
    lb_strings environment = lb_plain_environment();
    if (run->is_survey || lb_swaps_any(swap))
        lb_choose_stand_ins(&environment, run->plan->race->catalog, swap);
    lb_set_variable(&environment, LB_TALLY_VARIABLE, run->tally->address);
    return environment;
}

static struct lb_timing time_once(const struct lb_race_run *run, const struct lb_launch *launch)
{
    const struct lb_race *race = run->plan->race;
    memset(run->tally->memory, 0, sizeof(struct lb_tally));
    if (!race->client)
        return lb_time_program(launch, &run->timer);
    return lb_time_server((struct lb_server){.client = race->client,
                                             .client_output = run->client_output,
                                             .timeout_ns = race->timeout_ns},
                          launch, &run->timer);
}

static void tell_of_unreached(const struct lb_race_run *run, const struct lb_timing *timing)
{
    const struct lb_tally *tally = run->tally->memory;
    /* The dynamic linker only complains, and the process runs on its own locks. */
    if (lb_has_line(run->output, "liblockbench-exec[.]so' .* cannot be preloaded [(]cannot open")) {
        const char *text = lb_format(
            "a process of the program changed its user or its root folder, and could then not read "
            "'%s'. Install lockbench where all users can read it, or run it as that user",
            lb_preload_path("exec"));
        if (timing->unreached || !(tally->of[LB_RWLOCKS].used || tally->of[LB_MUTEXES].used))
            lb_die(LB_EXIT_USAGE, "%s", text);
        lb_say_once(lb_format("warning: %s", text));
    }
    if (timing->unreached)
        lb_say_once(lb_format("warning: most of the work was done by %s, whose locks could not be "
                              "swapped, so the race says nothing of them",
                              timing->unreached));
}

const char *lb_run_under(const struct lb_race_run *run, struct lb_lock_swap swap,
                         struct lb_timing *timing)
{
    const struct lb_tally *tally = run->tally->memory;
    const struct lb_launch launch = {.command = &run->plan->race->program,
                                     .environment = environment_for(run, swap),
                                     .board = run->tally,
                                     .cpus = run->plan->scenarios.at[0].cpus,
                                     .output = run->output,
                                     .drops_stdout = run->is_survey};
    do {
        const char *obstacle = prepare(run);
        if (obstacle)
            return obstacle;
        *timing = time_once(run, &launch);
        if (timing->outcome.ending == LB_INTERRUPTED)
            return timing->outcome.cause;
    } while (timing->was_suspended);
    tell_of_killed("the program", timing, ", so that work is not timed");
    if (run->timer.library)
        tell_of_unreached(run, timing);
    if (!run->is_survey && !lb_swaps_any(swap) && tally->processes)
        lb_die(LB_EXIT_USAGE, "the command preloads " LB_SWAPPING_LIBRARY " by itself, so `native` "
                              "would not be glibc; take that out of it");
    return NULL;
}

struct lb_tally lb_survey_program(const struct lb_plan *plan)
{
    const struct lb_race *race = plan->race;
    const struct lb_board board = lb_make_board(sizeof(struct lb_tally));
    const struct lb_tally *tally = board.memory;
    /* There is no folder yet. */
    const int output = memfd_create("output", MFD_CLOEXEC);
    if (output < 0)
        lb_out_of_memory();
    const char *path = lb_format("/proc/self/fd/%d", output);
    const struct lb_race_run run = {
        .plan = plan,
        .tally = &board,
        .timer = {.timeout_ns = race->timeout_ns ? race->timeout_ns : HOUR_NS,
                  .library = LB_SWAPPING_LIBRARY},
        .output = path,
        .client_output = "/dev/null",
        .prepare_output = NULL,
        .is_survey = true};
    lb_say("running the program once, to see which locks it uses");
    struct lb_timing timing;
    if (!lb_run_under(&run, lb_swap_named(LB_NATIVE), &timing) &&
        timing.outcome.ending == LB_FINISHED && !tally->of[LB_RWLOCKS].used &&
        !tally->of[LB_MUTEXES].used)
        lb_refuse_race_of_equals(&run, &timing, "rwlock and no mutex");
    LB_MUST_SYS(close(output));
    return *tally;
}

static const char *cause_of_nothing(const struct lb_race *race, const struct lb_tally *tally)
{
    const struct lb_target_tally *rwlocks = &tally->of[LB_RWLOCKS];
    const struct lb_target_tally *mutexes = &tally->of[LB_MUTEXES];
    if (rwlocks->refused)
        return "The lock's init failed, or memory ran out.";
    if (mutexes->used)
        return "It does take mutexes: race those with --mutexes, or name no locks at all.";
    if (rwlocks->used)
        return "It does take rwlocks: race those with --locks, or name no locks at all.";
    if (rwlocks->unfit || mutexes->unfit)
        return "Its locks are all process-shared, robust or of a priority protocol, and those must "
               "stay glibc's.";
    if (*race->program.suspicion)
        return race->program.suspicion;
    return tally->processes ? "It may use locks of its own. " LB_UNREACHABLE_CHILDREN
                            : "The library that swaps locks was not loaded into it.";
}

void lb_refuse_race_of_equals(const struct lb_race_run *run, const struct lb_timing *timing,
                              const char *what)
{
    lb_refuse_background(what, timing->killed);
    lb_die(LB_EXIT_USAGE,
           "the program took no %s that could be swapped, so there is nothing to race. %s", what,
           cause_of_nothing(run->plan->race, run->tally->memory));
}
