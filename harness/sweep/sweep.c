#include "sweep/sweep.h"

#include <math.h>

#include "base/json.h"
#include "base/message.h"
#include "results/write.h"
#include "stats/estimate.h"
#include "stats/scenario.h"
#include "support/clock.h"
#include "sweep/progress.h"

/* One lock in one scenario. */
struct record {
    LB_LIST(bool) done; /* by round, from 0 */
    LB_LIST(double) rates;
    bool given_up, failed;
};

struct sweep {
    const struct lb_plan *plan;
    struct lb_journal *journal;
    struct lb_trial trial;
    struct lb_row *blanks;  /* by point */
    struct record *records; /* by point, then lock */
    size_t *order;
    struct lb_progress progress;
    size_t overruns; /* trials whose window was far longer than asked */
    double longest_ns;
};

static struct record *record_of(const struct sweep *sweep, size_t point, size_t lock)
{
    return &sweep->records[point * sweep->plan->locks.count + lock];
}

static bool is_due(const struct record *record, uint64_t round)
{
    return !record->given_up && (round > record->done.count || !record->done.at[round - 1]);
}

static void take_note(struct record *record, const struct lb_row *row)
{
    while (record->done.count < (size_t)row->round)
        LB_PUSH(record->done, false);
    record->done.at[(size_t)row->round - 1] = true;
    record->given_up |= row->status == LB_HANG || row->status == LB_CRASH;
    record->failed |= row->status != LB_OK;
    if (row->status == LB_OK)
        LB_PUSH(record->rates, row->measured.ops_per_sec);
}

static void recall(struct sweep *sweep, lb_rows earlier)
{
    const struct lb_plan *plan = sweep->plan;
    json_t *points = lb_json_keep(json_object());
    const lb_strings locks = lb_split(plan->settings[LB_OPT_LOCKS], ',');
    for (size_t i = 0; earlier.count && i < plan->points.count; i++)
        (void)lb_number_of(points, lb_settings_key(&sweep->blanks[i].scenario));
    for (size_t i = 0; i < earlier.count; i++) {
        const struct lb_row *row = &earlier.at[i];
        const size_t point = lb_number_of(points, lb_settings_key(&row->scenario));
        const size_t lock = lb_position(locks, row->lock);
        if (point >= plan->points.count || lock == locks.count || row->round < 1 ||
            row->round > LB_MAX_TRIALS || !lb_equal(row->seed, plan->settings[LB_OPT_SEED]))
            lb_die(LB_EXIT_USAGE, "--resume: row %zu of '%s' does not belong to this run", i + 1,
                   sweep->journal->path);
        take_note(record_of(sweep, point, lock), row);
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
    for (size_t i = 0; i < plan->points.count; i++) {
        const struct lb_load *load = &plan->points.at[i].load;
        if ((load->hold_ns && 1.1 * (double)load->hold_ns < least_ns) ||
            (load->think_ns && 1.1 * (double)load->think_ns < least_ns)) {
            lb_say("warning: on this machine, a --hold or --think above 0 takes at least %s",
                   lb_time_text(least_ns));
            return;
        }
    }
}

static const char *visit(struct sweep *sweep, size_t point, uint64_t round)
{
    const struct lb_plan *plan = sweep->plan;
    sweep->trial.load = &plan->points.at[point].load;
    sweep->trial.seed = lb_trial_seed(plan, &plan->points.at[point], round);
    lb_lock_order(plan, sweep->trial.seed, sweep->order);
    for (size_t i = 0; i < plan->locks.count; i++) {
        struct record *record = record_of(sweep, point, sweep->order[i]);
        if (!is_due(record, round))
            continue;
        struct lb_row row = sweep->blanks[point];
        sweep->trial.lock = plan->locks.at[sweep->order[i]];
        row.lock = sweep->trial.lock->name;
        row.round = (double)round;
        lb_progress_draw(&sweep->progress);
        const char *obstacle = lb_run_trial(&sweep->trial, &row);
        if (obstacle)
            return obstacle;
        lb_journal_append(sweep->journal, &row);
        if (row.status != LB_OK && (!record->failed || row.status == LB_HANG)) {
            lb_progress_clear(&sweep->progress);
            lb_say("%s: %s (%s) in %s", row.lock, lb_status_names[row.status], row.note,
                   lb_describe_scenario(&row.scenario, LB_USUAL_DIMENSIONS));
        }
        take_note(record, &row);
        note_window(sweep, row.measured.seconds * 1e9);
        sweep->progress.done++;
    }
    return NULL;
}

static bool is_precise(const struct sweep *sweep, size_t point)
{
    for (size_t lock = 0; lock < sweep->plan->locks.count; lock++) {
        const struct record *record = record_of(sweep, point, lock);
        const struct lb_estimate rate = lb_median(record->rates.at, record->rates.count);
        const double allowed = sweep->plan->precision * rate.value;
        if (!record->failed &&
            !(rate.high - rate.value <= allowed && rate.value - rate.low <= allowed))
            return false;
    }
    return true;
}

/* A round that an interruption cut short is finished in any case, to keep the locks paired. */
static bool is_begun(const struct sweep *sweep, size_t point, uint64_t round)
{
    for (size_t lock = 0; lock < sweep->plan->locks.count; lock++)
        if (record_of(sweep, point, lock)->done.count >= round)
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
        for (size_t point = 0; point < plan->points.count; point++) {
            const bool wanted = !is_precise(sweep, point);
            const bool affordable = lb_now() + visit_ns <= deadline && round <= LB_MAX_TRIALS;
            imprecise += wanted;
            if (!is_begun(sweep, point, round) && !(wanted && affordable))
                continue;
            const char *obstacle = visit(sweep, point, round);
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
                     struct lb_calibration calibration, lb_rows earlier, struct lb_journal *journal)
{
    const size_t records = plan->points.count * plan->locks.count;
    struct sweep sweep = {.plan = plan,
                          .journal = journal,
                          .trial = {.topology = topology,
                                    .calibration = calibration,
                                    .warmup_ns = plan->warmup_ns,
                                    .duration_ns = plan->duration_ns,
                                    .untimed = plan->untimed},
                          .blanks = LB_NEW(struct lb_row, plan->points.count),
                          .records = LB_NEW(struct record, records),
                          .order = LB_NEW(size_t, plan->locks.count)};
    for (size_t i = 0; i < plan->points.count; i++)
        sweep.blanks[i] = lb_point_row(plan, &plan->points.at[i]);
    recall(&sweep, earlier);
    size_t due = 0;
    for (size_t i = 0; i < records * plan->rounds; i++)
        due += is_due(&sweep.records[i % records], i / records + 1);
    const uint64_t trial_ns = plan->warmup_ns + plan->duration_ns;
    lb_say("%s, %s, %s: %s to run, at least %s", lb_counted(plan->locks.count, "lock"),
           lb_counted(plan->points.count, "scenario"), lb_counted(plan->rounds, "round"),
           lb_counted(due, "trial"), lb_long_time_text((double)due * (double)trial_ns));

    warn_of_short_work(plan, &calibration);

    sweep.progress = lb_progress_start(due, trial_ns);
    const char *obstacle = NULL;
    for (uint64_t round = 1; !obstacle && round <= plan->rounds; round++)
        for (size_t point = 0; !obstacle && point < plan->points.count; point++)
            obstacle = visit(&sweep, point, round);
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

void lb_print_plan(const struct lb_plan *plan)
{
    size_t *order = LB_NEW(size_t, plan->locks.count);
    struct lb_row *rows = LB_NEW(struct lb_row, plan->points.count);
    lb_write_header(stdout, LB_PLAN_COLUMNS);
    for (uint64_t round = 1; round <= plan->rounds; round++) {
        for (size_t point = 0; point < plan->points.count; point++) {
            struct lb_row *row = &rows[point];
            if (round == 1)
                *row = lb_point_row(plan, &plan->points.at[point]);
            row->round = (double)round;
            lb_lock_order(plan, lb_trial_seed(plan, &plan->points.at[point], round), order);
            for (size_t i = 0; i < plan->locks.count; i++) {
                row->lock = plan->locks.at[order[i]]->name;
                lb_write_row(stdout, row, LB_PLAN_COLUMNS);
            }
        }
    }
}
