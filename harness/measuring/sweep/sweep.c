#include "measuring/sweep/sweep.h"

#include <math.h>

#include "base/message.h"
#include "base/wording.h"
#include "measuring/sweep/progress.h"
#include "measuring/trial/run.h"
#include "support/clock.h"

struct sweep {
    const struct lb_plan *plan;
    struct lb_journal *journal;
    lb_wants_round *wants_round;
    struct lb_trial trial;
    struct lb_row *blanks;        /* by scenario */
    struct lb_history *histories; /* by scenario, then lock */
    size_t *order;
    struct lb_progress progress;
    size_t overruns; /* trials whose window was far longer than asked */
    double longest_ns;
};

static struct lb_history *history_of(const struct sweep *sweep, size_t scenario, size_t lock)
{
    return &sweep->histories[scenario * sweep->plan->locks.count + lock];
}

static bool is_due(const struct lb_history *history, uint64_t round)
{
    return !history->given_up && (round > history->done.count || !history->done.at[round - 1]);
}

static void take_note(struct lb_history *history, const struct lb_row *row)
{
    while (history->done.count < (size_t)row->round)
        LB_PUSH(history->done, false);
    history->done.at[(size_t)row->round - 1] = true;
    history->given_up |= row->status == LB_HANG || row->status == LB_CRASH;
    history->failed |= row->status != LB_OK;
    if (row->status == LB_OK)
        LB_PUSH(history->rates, row->measured.ops_per_sec);
}

static const uint32_t planned_dimensions = LB_USUAL_DIMENSIONS | LB_ONLY(LB_PIN);

static int by_scenario(const void *a, const void *b)
{
    const struct lb_row *const *left = a;
    const struct lb_row *const *right = b;
    return lb_compare_scenarios(&(*left)->scenario, &(*right)->scenario, planned_dimensions);
}

/* Enters the rows of an interrupted run into the histories. */
static void recall(struct sweep *sweep, lb_rows earlier)
{
    const struct lb_plan *plan = sweep->plan;
    const lb_strings locks = lb_split(plan->settings[LB_OPT_LOCKS], ',');
    const size_t count = earlier.count ? plan->scenarios.count : 0;
    const struct lb_row **sorted = LB_NEW(const struct lb_row *, count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = &sweep->blanks[i];
    qsort(sorted, count, sizeof(const struct lb_row *), by_scenario);
    for (size_t i = 0; i < earlier.count; i++) {
        const struct lb_row *row = &earlier.at[i];
        const struct lb_row **blank =
            bsearch(&row, sorted, count, sizeof(const struct lb_row *), by_scenario);
        if (!blank || !lb_contains(locks, row->lock) || row->round < 1 ||
            row->round > LB_MAX_TRIALS || !lb_equal(row->seed, plan->settings[LB_OPT_SEED]))
            lb_die(LB_EXIT_USAGE, "--resume: row %zu of '%s' does not belong to this run", i + 1,
                   sweep->journal->path);
        const size_t scenario = (size_t)(*blank - sweep->blanks);
        take_note(history_of(sweep, scenario, lb_position(locks, row->lock)), row);
    }
}

static void note_window(struct sweep *sweep, double ns)
{
    const double asked = (double)sweep->plan->duration_ns;
    const double time_slices = 10e6; /* a controller that is this late is ordinary */
    sweep->overruns += ns > 1.5 * asked && ns > asked + time_slices;
    sweep->longest_ns = fmax(sweep->longest_ns, ns);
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

static const char *visit(struct sweep *sweep, size_t scenario, uint64_t round)
{
    const struct lb_plan *plan = sweep->plan;
    sweep->trial.scenario = &plan->scenarios.at[scenario];
    sweep->trial.seed = lb_trial_seed(plan, &plan->scenarios.at[scenario], round);
    lb_lock_order(plan, sweep->trial.seed, sweep->order);
    for (size_t i = 0; i < plan->locks.count; i++) {
        struct lb_history *history = history_of(sweep, scenario, sweep->order[i]);
        if (!is_due(history, round))
            continue;
        struct lb_row row = sweep->blanks[scenario];
        sweep->trial.lock = plan->locks.at[sweep->order[i]];
        row.lock = sweep->trial.lock->name;
        row.round = (double)round;
        lb_progress_draw(&sweep->progress);
        const char *obstacle = lb_run_trial(&sweep->trial, &row);
        if (obstacle)
            return obstacle;
        lb_journal_append(sweep->journal, &row);
        if (row.status != LB_OK && (!history->failed || row.status == LB_HANG)) {
            lb_progress_clear(&sweep->progress);
            lb_say("%s: %s (%s) in %s", row.lock, lb_status_names[row.status], row.note,
                   lb_describe_scenario(&row.scenario, LB_USUAL_DIMENSIONS));
        }
        take_note(history, &row);
        note_window(sweep, row.measured.seconds * 1e9);
        sweep->progress.done++;
    }
    return NULL;
}

/* A round that an interruption cut short is finished in any case, to keep the locks paired. */
static bool is_begun(const struct sweep *sweep, size_t scenario, uint64_t round)
{
    for (size_t lock = 0; lock < sweep->plan->locks.count; lock++)
        if (history_of(sweep, scenario, lock)->done.count >= round)
            return true;
    return false;
}

static const char *refine(struct sweep *sweep)
{
    const struct lb_plan *plan = sweep->plan;
    const uint64_t deadline = lb_now() + plan->budget_ns;
    const uint64_t visit_ns = (plan->warmup_ns + plan->duration_ns) * plan->locks.count;
    size_t imprecise = 0;
    sweep->progress = lb_progress_start(plan->budget_ns / (plan->warmup_ns + plan->duration_ns),
                                        visit_ns / plan->locks.count);
    for (uint64_t round = plan->rounds + 1, visits = 1; visits > 0; round++) {
        visits = imprecise = 0;
        for (size_t scenario = 0; scenario < plan->scenarios.count; scenario++) {
            const bool wanted = sweep->wants_round(plan, history_of(sweep, scenario, 0));
            const bool affordable = lb_now() + visit_ns <= deadline && round <= LB_MAX_TRIALS;
            imprecise += wanted;
            if (!is_begun(sweep, scenario, round) && !(wanted && affordable))
                continue;
            const char *obstacle = visit(sweep, scenario, round);
            if (obstacle)
                return obstacle;
            visits++;
        }
    }
    lb_progress_clear(&sweep->progress);
    if (imprecise)
        lb_say("warning: the --budget ran out with %s short of --precision %s",
               lb_counted(imprecise, "scenario"), plan->settings[LB_OPT_PRECISION]);
    return NULL;
}

const char *lb_sweep(const struct lb_plan *plan, const struct lb_topology *topology,
                     struct lb_calibration calibration, lb_rows earlier, struct lb_journal *journal,
                     lb_wants_round *wants_round)
{
    const size_t histories = plan->scenarios.count * plan->locks.count;
    struct sweep sweep = {.plan = plan,
                          .journal = journal,
                          .wants_round = wants_round,
                          .trial = {.topology = topology,
                                    .calibration = calibration,
                                    .warmup_ns = plan->warmup_ns,
                                    .duration_ns = plan->duration_ns,
                                    .untimed = plan->untimed},
                          .blanks = LB_NEW(struct lb_row, plan->scenarios.count),
                          .histories = LB_NEW(struct lb_history, histories),
                          .order = LB_NEW(size_t, plan->locks.count)};
    for (size_t i = 0; i < plan->scenarios.count; i++)
        sweep.blanks[i] = lb_scenario_row(plan, &plan->scenarios.at[i]);
    recall(&sweep, earlier);
    size_t due = 0;
    for (size_t i = 0; i < histories * plan->rounds; i++)
        due += is_due(&sweep.histories[i % histories], i / histories + 1);
    const uint64_t trial_ns = plan->warmup_ns + plan->duration_ns;
    lb_say("%s, %s, %s: %s to run, at least %s", lb_counted(plan->locks.count, "lock"),
           lb_counted(plan->scenarios.count, "scenario"), lb_counted(plan->rounds, "round"),
           lb_counted(due, "trial"), lb_long_time_text((double)due * (double)trial_ns));

    warn_of_short_work(plan, &calibration);

    sweep.progress = lb_progress_start(due, trial_ns);
    const char *obstacle = NULL;
    for (uint64_t round = 1; !obstacle && round <= plan->rounds; round++)
        for (size_t scenario = 0; !obstacle && scenario < plan->scenarios.count; scenario++)
            obstacle = visit(&sweep, scenario, round);
    lb_progress_clear(&sweep.progress);
    if (!obstacle && plan->precision > 0)
        obstacle = refine(&sweep);
    lb_progress_clear(&sweep.progress);
    if (sweep.overruns)
        lb_say("warning: the window overran --duration in %s, up to %s, since the thread that "
               "closes it got no CPU. The rates are for the true window",
               lb_counted(sweep.overruns, "trial"), lb_time_text(sweep.longest_ns));
    return obstacle;
}
