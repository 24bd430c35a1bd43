/* The measuring machinery, fed with known values. */
#include <math.h>

#include "engine/random.h"
#include "engine/worker.h"
#include "engine/zipf.h"
#include "measuring/trial/totals.h"
#include "support/clock.h"
#include "support/test.h"

TEST(the_histogram_keeps_its_stated_error)
{
    uint64_t random = 1;
    for (uint32_t n = 0; n < 5000; n++) {
        static struct lb_histogram histogram;
        const uint64_t value = lb_random(&random) >> (17 + n % 47);
        histogram = (struct lb_histogram){0};
        for (uint32_t i = 0; i < 5; i++)
            lb_histogram_add(&histogram, value, 1);
        lb_histogram_add(&histogram, UINT64_MAX, 1);
        assert_true(fabs(lb_histogram_quantile(&histogram, 0.5) - (double)value) <=
                    (double)value / 64);
    }
}

TEST(quantiles_follow_weights_and_need_enough_samples)
{
    static struct lb_histogram histogram;
    for (uint32_t i = 0; i < 149; i++) {
        lb_histogram_add(&histogram, 10, 1000);
        lb_histogram_add(&histogram, 50, 1);
    }
    lb_histogram_add(&histogram, 50, 1);
    assert_true(isnan(lb_histogram_quantile(&histogram, 0.99)));
    lb_histogram_add(&histogram, 60, 1);
    assert_int_equal(lb_histogram_quantile(&histogram, 0.99), 10);
    assert_true(isnan(lb_histogram_quantile(&histogram, 0.999)));
    assert_int_equal(histogram.max, 60);
}

TEST(draws_give_the_share_asked_for)
{
    static const double shares[] = {0, 0.5, 50, 99, 99.99, 100};
    for (size_t s = 0; s < LB_COUNT(shares); s++) {
        const double draws = 2e6;
        const double p = shares[s] / 100;
        uint64_t state = lb_subseed(7, s) | 1;
        uint32_t reads = 0;
        for (uint32_t i = 0; i < (uint32_t)draws; i++)
            reads += lb_draw(&state) <= lb_read_threshold(shares[s]);
        assert_true(fabs(reads - p * draws) <= 4 * sqrt(draws * p * (1 - p)));
    }
}

TEST(the_zipf_table_holds_exactly_the_distribution)
{
    static const uint32_t sizes[] = {1, 2, 3, 10, 1000};
    for (size_t s = 0; s < LB_COUNT(sizes); s++) {
        const uint32_t count = sizes[s];
        uint64_t *table = lb_zipf_table(count, 0.99);
        double mass[1000] = {0};
        double total = 0;
        for (uint32_t rank = 0; rank < count; rank++) {
            const double keep = (uint32_t)table[rank] / 0x1p32;
            mass[rank] += keep;
            mass[table[rank] >> 32] += 1 - keep;
            total += pow(rank + 1, -0.99);
        }
        for (uint32_t rank = 0; rank < count; rank++)
            assert_true(fabs(mass[rank] / count * total / pow(rank + 1, -0.99) - 1) < 1e-6);
        free(table);
    }
}

static struct lb_window window;
static struct lb_worker workers[4];

static struct lb_worker *fresh_worker(void)
{
    memset(&window, 0, sizeof(window));
    memset(workers, 0, sizeof(workers));
    LB_MUST(lb_window_init(&window));
    workers[0].window = &window;
    workers[0].sample_gap_ns = 10 * LB_US;
    lb_worker_start(&workers[0]);
    return &workers[0];
}

TEST(waits_are_cut_to_the_window)
{
    struct lb_worker *worker = fresh_worker();
    lb_worker_note_sample(worker, LB_WRITE, 100, 200); /* in the warm-up */
    lb_window_open(&window, 1000);
    lb_window_close(&window, 5000);
    lb_worker_note_sample(worker, LB_WRITE, 5001, 6000);
    assert_int_equal(worker->waits[LB_WRITE].samples, 0);
    lb_worker_note_sample(worker, LB_WRITE, 500, 9000); /* never got in */
    assert_int_equal(worker->waits[LB_WRITE].max, 4000);
}

/* Opens the window and leaves the worker as at the start of an untimed wait. Returns the time. */
static uint64_t begin_wait(struct lb_worker *worker)
{
    lb_window_open(&window, 1);
    worker->sampler[LB_READ].stride = worker->sampler[LB_WRITE].stride = 1000;
    worker->done[LB_WRITE] = UINT64_C(1) << 40; /* so fast that the stride stays */
    assert_true(lb_worker_catch_up(worker));
    return worker->beat.seen_at;
}

TEST(an_untimed_wait_is_dated_by_the_beats_it_missed)
{
    struct lb_worker *worker = fresh_worker();
    (void)begin_wait(worker);
    worker->beat.seen_at = 2 * LB_MS;
    window.beat_at[2] = 3 * LB_MS;
    window.beat_at[3] = 4 * LB_MS;
    window.beat = 3;
    assert_int_equal(lb_window_beat_after(&window, worker->beat), 3 * LB_MS);
    window.beat_at[2] = LB_MS; /* left from the ring's last lap */
    assert_int_equal(lb_window_beat_after(&window, worker->beat), 4 * LB_MS);
    lb_window_close(&window, 9 * LB_MS);
    assert_false(lb_worker_waited_untimed(worker, LB_READ));
    assert_int_equal(worker->waits[LB_READ].max, 7 * LB_MS);
}

TEST(the_controller_beats_when_all_workers_stall)
{
    struct lb_worker *worker = fresh_worker();
    const uint64_t began = begin_wait(worker);
    assert_in_range(window.alarm_at - began, LB_BEAT_NS, lb_now() - began + 3 * LB_BEAT_NS / 2);
    while (window.beat == worker->beat.number)
        lb_window_sleep_until(&window, lb_now() + LB_MS);
    lb_sleep_until(lb_now() + LB_MS); /* the rest of the stall */
    const uint64_t ended = lb_now();
    assert_true(lb_worker_waited_untimed(worker, LB_WRITE));
    assert_in_range(worker->waits[LB_WRITE].max, ended - began, lb_now() - began);
    assert_true(window.alarm_at > ended); /* ready for the next stall */
}

TEST(beats_keep_their_pace_in_a_long_trial)
{
    struct lb_worker *worker = fresh_worker();
    const uint64_t began = begin_wait(worker);
    for (uint64_t n = 0; n < UINT64_C(6) * LB_BEATS_KEPT; n++)
        lb_window_tick(&window, began + n * LB_BEAT_NS / 2);
    assert_int_equal(window.beat, 1 + 3 * LB_BEATS_KEPT);
    assert_in_range(lb_window_beat_after(&window, worker->beat), began, lb_now());
}

TEST(frequent_operations_are_sampled_and_rare_ones_all_timed)
{
    struct lb_worker *worker = fresh_worker();
    const uint64_t start = worker->sampler[LB_READ].tuned_at;
    for (uint64_t i = 1; i <= 32; i++) {
        worker->done[LB_READ] = worker->done[LB_WRITE] = i;
        lb_worker_note_sample(worker, LB_READ, start, start + i * 10);
        lb_worker_note_sample(worker, LB_WRITE, start, start + i * 20 * LB_US);
    }
    assert_int_equal(worker->sampler[LB_READ].stride, 1000);
    assert_int_equal(worker->sampler[LB_WRITE].stride, 1);
}

TEST(fairness_is_jains_index_and_the_lower_of_two_roles)
{
    struct lb_worker *const team[] = {fresh_worker(), &workers[1], &workers[2], &workers[3]};
    struct lb_measurement measured = {.seconds = 2};
    workers[0].done[LB_READ] = workers[1].done[LB_READ] = 100;
    workers[2].done[LB_WRITE] = 15;
    workers[2].done_in_warmup[LB_WRITE] = 5;
    const struct lb_workload counter = lb_workload_defaults(&lb_counter_workload);
    lb_add_up(&(struct lb_scenario_plan){.workload = counter, .threads = 4, .roles = {2, 2}}, team,
              &measured);
    assert_true(fabs(measured.fairness - 0.5) < 1e-6);
    assert_int_equal(measured.ops_per_sec, 105);
    lb_add_up(&(struct lb_scenario_plan){.workload = counter, .threads = 4}, team, &measured);
    assert_true(fabs(measured.fairness - 210.0 * 210 / (4 * 20100)) < 1e-6);
}

TEST(each_workload_notices_damage_and_lost_updates)
{
    for (size_t i = 0; lb_workload_at(i); i++) {
        const struct lb_workload workload = lb_workload_defaults(lb_workload_at(i));
        struct lb_store store;
        LB_MUST(lb_store_create(&store, &workload, LB_DROP_IN));
        assert_true(workload.type->verify(&store, store.data, (struct lb_totals){0}));
        assert_false(workload.type->verify(&store, store.data, (struct lb_totals){1, 1}));
        lb_put(&store.data[0], lb_get(&store.data[0]) + 1);
        assert_false(workload.type->verify(&store, store.data, (struct lb_totals){0}));
        lb_store_destroy(&store);
    }
}

RUN_TESTS(CASE(the_histogram_keeps_its_stated_error),
          CASE(quantiles_follow_weights_and_need_enough_samples),
          CASE(draws_give_the_share_asked_for), CASE(the_zipf_table_holds_exactly_the_distribution),
          CASE(waits_are_cut_to_the_window), CASE(an_untimed_wait_is_dated_by_the_beats_it_missed),
          CASE(the_controller_beats_when_all_workers_stall),
          CASE(beats_keep_their_pace_in_a_long_trial),
          CASE(frequent_operations_are_sampled_and_rare_ones_all_timed),
          CASE(fairness_is_jains_index_and_the_lower_of_two_roles),
          CASE(each_workload_notices_damage_and_lost_updates))
