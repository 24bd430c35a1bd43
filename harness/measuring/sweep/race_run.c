#include "measuring/sweep/race_run.h"

#include "base/message.h"
#include "measuring/program/environment.h"
#include "measuring/program/stand_ins.h"
#include "support/clock.h"

#define HOUR_NS (3600 * LB_SECOND)

const char *lb_prepare_trial(const struct lb_race *race, const char *output, uint64_t timeout_ns)
{
    if (!race->prepare.words.count)
        return NULL;
    const struct lb_launch launch = {
        .command = &race->prepare, .environment = lb_own_environment(), .output = output};
    struct lb_timing timing;
    do
        timing = lb_time_program(&launch, LB_MAX(timeout_ns, HOUR_NS));
    while (timing.was_suspended && timing.outcome.ending != LB_INTERRUPTED);
    if (timing.outcome.ending != LB_FINISHED && timing.outcome.ending != LB_INTERRUPTED)
        return lb_format("--prepare failed: %s; its output is in %s", timing.outcome.cause, output);
    return timing.outcome.cause;
}

lb_strings lb_swapping_environment(const struct lb_race *race, struct lb_lock_swap swap,
                                   struct lb_board tally)
{
    lb_strings environment = lb_own_environment();
    lb_choose_stand_ins(&environment, race->catalog, swap);
    lb_set_variable(&environment, LB_TALLY_VARIABLE, tally.address);
    return environment;
}

struct lb_tally lb_survey_program(const struct lb_plan *plan)
{
    const struct lb_race *race = plan->race;
    const struct lb_board board = lb_make_board(sizeof(struct lb_tally));
    const struct lb_tally *tally = board.memory;
    const struct lb_launch launch = {
        .command = &race->program,
        .environment = lb_swapping_environment(race, lb_swap_named(LB_NATIVE), board),
        .cpus = plan->scenarios.at[0].cpus,
        .output = "/dev/null"};
    lb_say("running the program once, to see which locks it uses");
    struct lb_timing timing;
    do {
        if (lb_prepare_trial(race, launch.output, race->timeout_ns))
            return *tally;
        timing = lb_time_program(&launch, race->timeout_ns ? race->timeout_ns : HOUR_NS);
    } while (timing.was_suspended && timing.outcome.ending != LB_INTERRUPTED);
    if (timing.outcome.ending == LB_FINISHED && !tally->of[LB_RWLOCKS].used &&
        !tally->of[LB_MUTEXES].used)
        lb_refuse_race_of_equals(race, tally, "rwlock and no mutex");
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

void lb_refuse_race_of_equals(const struct lb_race *race, const struct lb_tally *tally,
                              const char *what)
{
    lb_die(LB_EXIT_USAGE,
           "the program took no %s that could be swapped, so there is nothing to race. %s", what,
           cause_of_nothing(race, tally));
}
