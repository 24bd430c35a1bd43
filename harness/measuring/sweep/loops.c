#include "measuring/sweep/loops.h"

#include <math.h>

#include "base/message.h"
#include "base/wording.h"
#include "measuring/sweep/retry.h"

struct loops {
    struct lb_trial trial;
    struct lb_retries retries;
    size_t overruns; /* trials whose window was far longer than asked */
    double longest_ns;
    bool quiet;
};

static void note_window(struct loops *loops, double ns)
{
    const double asked = (double)loops->trial.duration_ns;
    const double time_slices = 10e6; /* a controller that is this late is ordinary */
    loops->overruns += ns > 1.5 * asked && ns > asked + time_slices;
    loops->longest_ns = fmax(loops->longest_ns, ns);
}

static void warn_of_short_work(const struct lb_plan *plan, const struct lb_calibration *calibration)
{
    const double least_ns = lb_busy_ns(calibration, 1);
    for (size_t i = 0; i < plan->scenarios.count; i++) {
        const struct lb_scenario_plan *scenario = &plan->scenarios.at[i];
        if ((scenario->hold_ns && 1.1 * (double)scenario->hold_ns < least_ns) ||
            (scenario->think_ns && 1.1 * (double)scenario->think_ns < least_ns)) {
            lb_say("warning: on this machine, a --hold or --think above 0 takes at least %s",
                   lb_time_text(least_ns));
            return;
        }
    }
}

static const char *run(struct lb_runner *self, const struct lb_turn *turn, struct lb_row *row)
{
    struct loops *loops = self->context;
    loops->trial.scenario = turn->scenario;
    loops->trial.lock = turn->lock;
    loops->trial.seed = turn->seed;
    const char *obstacle = lb_run_until_undisturbed(&loops->retries, &loops->trial, row);
    note_window(loops, row->measured.seconds * 1e9);
    return obstacle;
}

static void finish(struct lb_runner *self)
{
    const struct loops *loops = self->context;
    if (loops->overruns && !loops->quiet)
        lb_say("warning: the window overran --duration in %s, up to %s, since the thread that "
               "closes it got no CPU. The rates are for the true window",
               lb_counted(loops->overruns, "trial"), lb_time_text(loops->longest_ns));
}

struct lb_runner lb_loop_runner(const struct lb_plan *plan, const struct lb_topology *topology,
                                struct lb_calibration calibration)
{
    warn_of_short_work(plan, &calibration);
    struct loops *loops = LB_NEW(struct loops, 1);
    loops->trial = (struct lb_trial){.topology = topology,
                                     .calibration = calibration,
                                     .warmup_ns = plan->warmup_ns,
                                     .duration_ns = plan->duration_ns,
                                     .untimed = plan->untimed};
    loops->quiet = plan->quiet;
    loops->retries.run = lb_run_trial;
    return (struct lb_runner){.run = run,
                              .finish = finish,
                              .context = loops,
                              .trial_ns = plan->warmup_ns + plan->duration_ns};
}
