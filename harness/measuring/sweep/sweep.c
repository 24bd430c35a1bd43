#include "measuring/sweep/sweep.h"

#include "base/message.h"
#include "base/progress.h"
#include "base/wording.h"
#include "support/clock.h"

/* The trials so far of one lock in one scenario. */
struct cell {
    LB_LIST(bool) done; /* by round, from 0 */
    bool wanted;        /* in the rounds now under way */
    bool failed;        /* some trial was not ok */
    bool given_up;      /* it hung or crashed, so it gets no more trials */
};

struct sweep {
    const struct lb_plan *plan;
    struct lb_journal *journal;
    lb_chooser *choose;
    struct lb_runner *runner;
    lb_strings locks;             /* the names of the plan's */
    struct lb_row *blanks;        /* by scenario */
    const struct lb_row **sorted; /* the same, in order of their keys */
    struct cell *cells;           /* by scenario, then lock */
    lb_rows rows;                 /* kept only if rounds may be added */
    size_t *order;
    struct lb_progress progress;
};

static struct cell *cell_of(const struct sweep *sweep, size_t scenario, size_t lock)
{
    return &sweep->cells[scenario * sweep->locks.count + lock];
}

static bool is_due(const struct cell *cell, uint64_t round)
{
    return cell->wanted && !cell->given_up &&
           (round > cell->done.count || !cell->done.at[round - 1]);
}

static bool adds_rounds(const struct lb_plan *plan)
{
    return plan->settles || plan->precision > 0;
}

static void take_note(struct sweep *sweep, struct cell *cell, const struct lb_row *row)
{
    while (cell->done.count < (size_t)row->round)
        LB_PUSH(cell->done, false);
    cell->done.at[(size_t)row->round - 1] = true;
    cell->given_up |= row->status == LB_HANG || row->status == LB_CRASH;
    cell->failed |= row->status != LB_OK;
    if (adds_rounds(sweep->plan))
        LB_PUSH(sweep->rows, *row);
}

static int by_key(const void *a, const void *b)
{
    const struct lb_row *const *left = a;
    const struct lb_row *const *right = b;
    return lb_compare_scenarios(&(*left)->scenario, &(*right)->scenario,
                                LB_USUAL_DIMENSIONS | LB_ONLY(LB_PIN));
}

/* The cell of a lock in the scenario with this key, or NULL if the plan has none. */
static struct cell *find_cell(const struct sweep *sweep, const struct lb_scenario_key *key,
                              const char *lock)
{
    const struct lb_row *sought = &(struct lb_row){.scenario = *key};
    const struct lb_row **blank = bsearch(&sought, sweep->sorted, sweep->plan->scenarios.count,
                                          sizeof(const struct lb_row *), by_key);
    if (!blank || !lb_contains(sweep->locks, lock))
        return NULL;
    return cell_of(sweep, (size_t)(*blank - sweep->blanks), lb_position(sweep->locks, lock));
}

/* Enters the rows of an interrupted run into the cells. */
static void recall(struct sweep *sweep, lb_rows earlier)
{
    for (size_t i = 0; i < earlier.count; i++) {
        const struct lb_row *row = &earlier.at[i];
        struct cell *cell = find_cell(sweep, &row->scenario, row->lock);
        if (!cell || row->round < 1 || row->round > LB_MAX_TRIALS ||
            !lb_equal(row->run, sweep->plan->run))
            lb_die(LB_EXIT_USAGE, "--resume: row %zu of '%s' does not belong to this run", i + 1,
                   sweep->journal->path);
        take_note(sweep, cell, row);
    }
}

static const char *visit(struct sweep *sweep, size_t scenario, uint64_t round)
{
    const struct lb_plan *plan = sweep->plan;
    struct lb_turn turn = {.scenario = &plan->scenarios.at[scenario]};
    turn.seed = lb_trial_seed(plan, turn.scenario, round);
    lb_lock_order(plan, turn.seed, sweep->order);
    for (size_t i = 0; i < plan->locks.count; i++) {
        struct cell *cell = cell_of(sweep, scenario, sweep->order[i]);
        if (!is_due(cell, round))
            continue;
        struct lb_row row = sweep->blanks[scenario];
        turn.lock = plan->locks.at[sweep->order[i]];
        row.lock = turn.lock->name;
        row.round = (double)round;
        lb_progress_draw(&sweep->progress);
        const char *obstacle = sweep->runner->run(sweep->runner, &turn, &row);
        if (obstacle)
            return obstacle;
        lb_journal_append(sweep->journal, &row);
        if (row.status != LB_OK && (!cell->failed || row.status == LB_HANG)) {
            lb_progress_clear(&sweep->progress);
            lb_say("%s: %s (%s) in %s", row.lock, lb_status_names[row.status], row.note,
                   lb_describe_scenario(&row.scenario, LB_USUAL_DIMENSIONS));
        }
        take_note(sweep, cell, &row);
        sweep->progress.done++;
    }
    return NULL;
}

/* A round that an interruption cut short is finished in any case, to keep the locks paired. */
static bool is_begun(const struct sweep *sweep, size_t scenario, uint64_t round)
{
    for (size_t lock = 0; lock < sweep->locks.count; lock++)
        if (cell_of(sweep, scenario, lock)->done.count >= round)
            return true;
    return false;
}

static size_t trials_due(const struct sweep *sweep, size_t scenario, uint64_t round)
{
    size_t due = 0;
    for (size_t lock = 0; lock < sweep->locks.count; lock++)
        due += is_due(cell_of(sweep, scenario, lock), round);
    return due;
}

lb_rows lb_rows_until(lb_rows rows, uint64_t last_round)
{
    lb_rows early = {0};
    for (size_t i = 0; i < rows.count; i++)
        if (rows.at[i].round <= (double)last_round)
            LB_PUSH(early, rows.at[i]);
    return early;
}

/*
 * Marks the trials that the chooser wants, and returns in how many scenarios. It is shown no round
 * after `last`, so that a resumed run takes the same decisions again.
 */
static size_t look(struct sweep *sweep, uint64_t last)
{
    const lb_rows shown = lb_rows_until(sweep->rows, last);
    const lb_wishes wishes = sweep->choose(sweep->plan, shown);
    for (size_t i = 0; i < sweep->plan->scenarios.count * sweep->locks.count; i++)
        sweep->cells[i].wanted = false;
    for (size_t i = 0; i < wishes.count; i++)
        for (size_t n = 0; n < wishes.at[i].locks.count; n++)
            find_cell(sweep, &wishes.at[i].scenario, wishes.at[i].locks.at[n])->wanted = true;
    lb_pool_free(shown.at);
    return wishes.count;
}

/* Runs what is due in one added round. Sets `out_of_time` if the deadline left any of it undone. */
static const char *add_round(struct sweep *sweep, uint64_t round, uint64_t deadline,
                             bool *out_of_time)
{
    const uint64_t trial_ns = sweep->runner->trial_ns;
    const char *obstacle = NULL;
    for (size_t scenario = 0; !obstacle && scenario < sweep->plan->scenarios.count; scenario++) {
        const size_t due = trials_due(sweep, scenario, round);
        const bool affordable = lb_now() + due * trial_ns <= deadline && round <= LB_MAX_TRIALS;
        if (due && (affordable || is_begun(sweep, scenario, round)))
            obstacle = visit(sweep, scenario, round);
        else if (due)
            *out_of_time = true;
    }
    return obstacle;
}

static const char *add_rounds(struct sweep *sweep)
{
    const struct lb_plan *plan = sweep->plan;
    const uint64_t deadline = lb_now() + plan->budget_ns;
    const uint64_t trial_ns = LB_MAX(sweep->runner->trial_ns, 1);
    sweep->progress = lb_progress_start(plan->budget_ns / trial_ns, trial_ns);
    bool out_of_time = false;
    for (uint64_t round = plan->rounds; !out_of_time && look(sweep, round) > 0;) {
        for (const uint64_t next_look = lb_next_look(round); round < next_look; round++) {
            const char *obstacle = add_round(sweep, round + 1, deadline, &out_of_time);
            if (obstacle)
                return obstacle;
        }
    }
    lb_progress_clear(&sweep->progress);
    const size_t open = out_of_time ? look(sweep, LB_MAX_TRIALS) : 0;
    if (open && !plan->quiet)
        lb_say("warning: the --budget ran out with %s still wanting rounds; --resume adds more",
               lb_counted(open, "scenario"));
    return NULL;
}

const char *lb_sweep(const struct lb_plan *plan, struct lb_runner *runner, lb_rows earlier,
                     struct lb_journal *journal, lb_chooser *choose)
{
    const size_t cells = plan->scenarios.count * plan->locks.count;
    struct sweep sweep = {.plan = plan,
                          .journal = journal,
                          .choose = choose,
                          .runner = runner,
                          .locks = lb_names_of_locks(plan->locks),
                          .blanks = LB_NEW(struct lb_row, plan->scenarios.count),
                          .sorted = LB_NEW(const struct lb_row *, plan->scenarios.count),
                          .cells = LB_NEW(struct cell, cells),
                          .order = LB_NEW(size_t, plan->locks.count)};
    for (size_t i = 0; i < plan->scenarios.count; i++) {
        sweep.blanks[i] = lb_scenario_row(plan, &plan->scenarios.at[i]);
        sweep.sorted[i] = &sweep.blanks[i];
    }
    qsort(sweep.sorted, plan->scenarios.count, sizeof(const struct lb_row *), by_key);
    for (size_t i = 0; i < cells; i++)
        sweep.cells[i].wanted = !plan->finalists.count ||
                                lb_contains(plan->finalists, sweep.locks.at[i % plan->locks.count]);
    recall(&sweep, earlier);
    size_t due = 0;
    for (size_t i = cells * plan->rounds_before; i < cells * plan->rounds; i++)
        due += is_due(&sweep.cells[i % cells], i / cells + 1);
    const char *least = lb_long_time_text((double)due * (double)runner->trial_ns);
    lb_say("%s, %s, %s: %s to run%s",
           lb_counted(plan->finalists.count ? plan->finalists.count : plan->locks.count, "lock"),
           lb_counted(plan->scenarios.count, "scenario"),
           lb_counted(plan->rounds - plan->rounds_before, "round"), lb_counted(due, "trial"),
           plan->race ? "" : lb_format(", at least %s", least));

    sweep.progress = lb_progress_start(due, runner->trial_ns);
    const char *obstacle = NULL;
    for (uint64_t round = plan->rounds_before + 1; !obstacle && round <= plan->rounds; round++)
        for (size_t scenario = 0; !obstacle && scenario < plan->scenarios.count; scenario++)
            obstacle = visit(&sweep, scenario, round);
    lb_progress_clear(&sweep.progress);
    if (!obstacle && adds_rounds(plan))
        obstacle = add_rounds(&sweep);
    lb_progress_clear(&sweep.progress);
    return obstacle;
}
