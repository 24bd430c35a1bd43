#include "reading/stats/rounds.h"

#include "base/wording.h"
#include "support/order.h"

#define ROW(element) (((const struct lb_placed_row *)(element))->row)

static int compare_rounds(const struct lb_row *a, const struct lb_row *b)
{
    int order = strcmp(a->run, b->run);
    order = order ? order : strcmp(a->seed, b->seed);
    return order ? order : lb_compare_numbers(a->round, b->round);
}

/* Zero if the rows claim to be the same trial. */
static int compare_trials(const struct lb_row *a, const struct lb_row *b)
{
    int order = lb_compare_scenarios(&a->scenario, &b->scenario, LB_ALL_DIMENSIONS);
    order = order ? order : compare_rounds(a, b);
    return order ? order : strcmp(a->lock, b->lock);
}

/* Zero if they also agree on what happened, as when a file is given twice. */
static int compare_outcomes(const struct lb_row *a, const struct lb_row *b)
{
    int order = compare_trials(a, b);
    order = order ? order : lb_compare_numbers(a->status, b->status);
    order = order ? order : lb_compare_numbers(a->measured.ops_per_sec, b->measured.ops_per_sec);
    return order ? order : lb_compare_numbers(a->measured.seconds, b->measured.seconds);
}

/* Rows lie in one array, in the order read, so their addresses settle what is left. */
static int or_as_read(int order, const struct lb_row *a, const struct lb_row *b)
{
    return order ? order : (a > b) - (a < b);
}

static int by_outcome(const void *a, const void *b)
{
    return or_as_read(compare_outcomes(ROW(a), ROW(b)), ROW(a), ROW(b));
}

static int as_read(const void *a, const void *b)
{
    return or_as_read(0, ROW(a), ROW(b));
}

static lb_placed_rows without_repeats(lb_rows rows)
{
    lb_placed_rows trials = {.at = LB_NEW(struct lb_placed_row, rows.count)};
    for (size_t i = 0; i < rows.count; i++)
        trials.at[i].row = &rows.at[i];
    qsort(trials.at, rows.count, sizeof(*trials.at), by_outcome);
    for (size_t i = 0; i < rows.count; i++)
        if (i == 0 || compare_outcomes(trials.at[trials.count - 1].row, trials.at[i].row) != 0)
            trials.at[trials.count++] = trials.at[i];
    return trials;
}

/*
 * For each row that names no run: the last earlier row that claims to be the same trial, or
 * NULL.
 */
static const struct lb_row **find_namesakes(lb_rows rows, lb_placed_rows trials)
{
    const struct lb_row **namesakes = LB_NEW(const struct lb_row *, rows.count);
    for (size_t first = 0, end = 1; end <= trials.count; end++) {
        if (end < trials.count && compare_trials(trials.at[first].row, trials.at[end].row) == 0)
            continue;
        qsort(trials.at + first, end - first, sizeof(*trials.at), as_read);
        for (size_t i = first + 1; i < end && !*trials.at[i].row->run; i++)
            namesakes[trials.at[i].row - rows.at] = trials.at[i - 1].row;
        first = end;
    }
    return namesakes;
}

/* A run writes its rounds in rising order. A stretch ends where they fall, or at a header. */
static size_t end_of_stretch(lb_rows rows, size_t first)
{
    size_t end = first + 1;
    while (end < rows.count && !rows.at[end].follows_header &&
           rows.at[end].round >= rows.at[end - 1].round)
        end++;
    return end;
}

/*
 * Returns the run of each row. A new one begins where the rounds start over after a header, or
 * with a stretch that repeats a trial of the run so far. Sets `guessed` if no header showed that.
 */
static size_t *find_runs(lb_rows rows, const struct lb_row *const namesakes[], bool *guessed)
{
    size_t *runs = LB_NEW(size_t, rows.count);
    const struct lb_row *run_start = rows.at;
    for (size_t first = 0, end; first < rows.count; first = end) {
        const struct lb_row *start = &rows.at[first];
        end = end_of_stretch(rows, first);
        bool is_new = first > 0 && start->follows_header && start->round < start[-1].round;
        for (size_t i = first; i < end; i++)
            is_new |= namesakes[i] && namesakes[i] >= run_start && namesakes[i] < start;
        *guessed |= is_new && !start->follows_header;
        run_start = is_new ? start : run_start;
        for (size_t i = first; i < end; i++) {
            if (namesakes[i] && namesakes[i] >= run_start) {
                run_start = &rows.at[i];
                *guessed = true;
            }
            runs[i] = (size_t)(run_start - rows.at);
        }
    }
    return runs;
}

lb_placed_rows lb_place_in_runs(lb_rows rows, lb_strings *warnings)
{
    const lb_placed_rows trials = without_repeats(rows);
    if (trials.count < rows.count)
        LB_PUSH(*warnings, lb_format("%s repeated exactly, and counted once.",
                                     lb_counted(rows.count - trials.count, "trial")));
    bool guessed = false;
    const struct lb_row **namesakes = find_namesakes(rows, trials);
    size_t *runs = find_runs(rows, namesakes, &guessed);
    for (size_t i = 0; i < trials.count; i++)
        trials.at[i].run = *trials.at[i].row->run ? 0 : runs[trials.at[i].row - rows.at];
    if (guessed)
        LB_PUSH(*warnings,
                "Some rows have the same seed, round and lock, with no `run` column or header "
                "between them. They were split into runs by their order; if they have been sorted, "
                "give the original files instead.");
    lb_pool_free(namesakes);
    lb_pool_free(runs);
    return trials;
}

static int compare_placed_rounds(const struct lb_placed_row *a, const struct lb_placed_row *b)
{
    const int order = (a->run > b->run) - (a->run < b->run);
    return order ? order : compare_rounds(a->row, b->row);
}

static int by_round(const void *a, const void *b)
{
    const int order = compare_placed_rounds(a, b);
    return or_as_read(order ? order : strcmp(ROW(a)->lock, ROW(b)->lock), ROW(a), ROW(b));
}

static size_t id_of(json_t *known_rounds, const struct lb_placed_row *trial, size_t repeat)
{
    const struct lb_row *row = trial->row;
    char *name =
        lb_format("%s %s %zu %.0f %zu", row->run, row->seed, trial->run, row->round, repeat);
    const size_t id = lb_number_of(known_rounds, name);
    lb_pool_free(name);
    return id;
}

void lb_number_rounds(lb_placed_rows trials, json_t *known_rounds,
                      struct lb_scenario_summary *scenario)
{
    qsort(trials.at, trials.count, sizeof(*trials.at), by_round);
    LB_LIST(size_t) ids = {0};
    for (size_t i = 0, first = 0; i < trials.count; i++) {
        struct lb_placed_row *trial = &trials.at[i];
        const bool same_round = i > 0 && compare_placed_rounds(trial - 1, trial) == 0;
        if (!same_round)
            first = ids.count;
        /* A lock can recur in a round if two copies of a run were each resumed. */
        const bool recurs = same_round && lb_equal(trial[-1].row->lock, trial->row->lock);
        trial->round = recurs ? trial[-1].round + 1 : first;
        if (trial->round == ids.count)
            LB_PUSH(ids, id_of(known_rounds, trial, trial->round - first));
    }
    scenario->rounds = ids.count;
    scenario->round_ids = ids.at;
}
