/* What counts as disturbance, from made-up counters; and which attempt of a trial is kept. */
#include <math.h>

#include "measuring/sweep/retry.h"
#include "measuring/trial/disturbance.h"
#include "support/clock.h"
#include "support/test.h"

/* What happened on two CPUs in 100 ms, in milliseconds. */
struct story {
    uint32_t threads;
    bool sleeps;
    double ours, idle, delay;
    int64_t wake_ups;
};

static struct lb_disturbance disturbance_of(struct story story)
{
    const lb_numbers cpus = {.at = (uint32_t[]){0, 1}, .count = LB_MIN(story.threads, 2)};
    const struct lb_scenario_plan scenario = {.threads = story.threads, .cpus = cpus};
    const struct lb_watch watch = {.scenario = &scenario, .wake_up_ns = 5000, .cpus = cpus};
    const bool slept[] = {story.sleeps, story.sleeps, story.sleeps, story.sleeps};
    const struct lb_counters after = {
        .at_ns = 100 * LB_MS,
        .usage = {.cpu_us = (int64_t)(story.ours * 1000), .voluntary_switches = story.wake_ups},
        .cpus = {.idle = story.idle / 1000},
        .delay_seconds = story.threads > 2 ? NAN : story.delay / 1000};
    return lb_disturbance_between(&watch, (struct lb_counters){0}, after, slept);
}

TEST(a_locks_own_sleeps_and_wake_ups_are_no_disturbance)
{
    /* The idle time is a tick short, as rounding can leave it. */
    const struct story sleepers[] = {
        {.threads = 1, .sleeps = true, .ours = 21, .idle = 70, .wake_ups = 1},
        {.threads = 2, .sleeps = true, .ours = 100, .idle = 90, .delay = 20, .wake_ups = 5000},
        {.threads = 4, .sleeps = true, .ours = 100, .idle = 90, .wake_ups = 5000}};
    for (size_t i = 0; i < LB_COUNT(sleepers); i++)
        assert_true(disturbance_of(sleepers[i]).known_pct == 0 &&
                    disturbance_of(sleepers[i]).impartial_pct == 0);
}

TEST(the_same_loss_gives_sleepers_and_spinners_the_same_right_to_a_retry)
{
    const struct story spinners[] = {
        {.threads = 2, .ours = 190},              /* the host took 10 */
        {.threads = 2, .ours = 170, .delay = 30}, /* other work took 30 */
        {.threads = 4, .ours = 120}};
    const double lost_pct[] = {5, 15, 40};
    for (size_t i = 0; i < LB_COUNT(spinners); i++) {
        struct story sleeper = spinners[i];
        sleeper.sleeps = true;
        sleeper.ours -= 50;
        sleeper.idle = 50;
        const struct lb_disturbance spinning = disturbance_of(spinners[i]);
        assert_true(fabs(spinning.known_pct - lost_pct[i]) < 0.01);
        assert_true(fabs(spinning.impartial_pct - disturbance_of(sleeper).impartial_pct) < 0.01);
        assert_true((spinning.impartial_pct > 10) == (i > 0));
    }
    assert_true(fabs(disturbance_of((struct story){.threads = 1, .ours = 95}).impartial_pct - 5) <
                0.01);
}

static const struct scripted {
    double disturbed_pct, rate;
    enum lb_status status;
} * script;

static struct lb_attempt play_script(LB_UNUSED const struct lb_trial *trial, struct lb_row *row)
{
    const struct scripted next = *script++;
    row->status = next.status;
    row->measured.ops_per_sec = next.rate;
    return (struct lb_attempt){.disturbance.impartial_pct = next.disturbed_pct};
}

static struct lb_row attempt(struct lb_retries *retries, const struct scripted attempts[])
{
    struct lb_row row = lb_empty_row();
    script = attempts;
    retries->run = play_script;
    assert_null(
        lb_run_until_undisturbed(retries, &(struct lb_trial){.duration_ns = 50 * LB_MS}, &row));
    assert_int_equal(row.attempts, script - attempts);
    return row;
}

TEST(the_least_disturbed_attempt_is_kept_whatever_its_rate)
{
    struct lb_retries rich = {.first_ns = 100 * LB_SECOND};
    struct lb_row row = attempt(&rich, (struct scripted[]){{1, 1, LB_OK}});
    assert_int_equal(row.attempts, 1);
    row = attempt(&rich, (struct scripted[]){{30, 900, LB_OK}, {0, 5, LB_OK}});
    assert_true(row.measured.ops_per_sec == 5 && row.spoilt == 0);
    row = attempt(
        &rich, (struct scripted[]){{30, 9, LB_OK}, {10, 2, LB_OK}, {20, 8, LB_OK}, {40, 7, LB_OK}});
    assert_true(row.attempts == LB_MOST_ATTEMPTS && row.measured.ops_per_sec == 2 &&
                row.spoilt == 1);
    row = attempt(&rich, (struct scripted[]){{30, 9, LB_OK}, {50, NAN, LB_VIOLATION}});
    assert_int_equal(row.status, LB_VIOLATION);
}

TEST(retries_add_at_most_half_to_a_run)
{
    struct lb_retries retries = {0};
    double attempts = 0;
    for (uint32_t n = 0; n < 100; n++)
        attempts += attempt(&retries,
                            (struct scripted[]){
                                {50, 1, LB_OK}, {50, 1, LB_OK}, {50, 1, LB_OK}, {50, 1, LB_OK}})
                        .attempts;
    assert_int_equal(attempts, 152);
}

RUN_TESTS(CASE(a_locks_own_sleeps_and_wake_ups_are_no_disturbance),
          CASE(the_same_loss_gives_sleepers_and_spinners_the_same_right_to_a_retry),
          CASE(the_least_disturbed_attempt_is_kept_whatever_its_rate),
          CASE(retries_add_at_most_half_to_a_run))
