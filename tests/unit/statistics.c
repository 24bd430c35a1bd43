/* Seeded simulations: do the intervals cover at their stated rates? */
#include <math.h>
#include <stdbool.h>

#include "engine/random.h"
#include "reading/stats/estimate.h"
#include "reading/stats/student.h"
#include "support/test.h"

enum { EXPERIMENTS = 2000, MOST_ROUNDS = 40 };
static uint64_t state = 2024;

static double uniform(void)
{
    return ((double)(lb_random(&state) >> 11) + 0.5) / 0x1p53;
}

/* Each has a median of 1. */
static double even(void)
{
    return 0.5 + uniform();
}

static double skewed(void)
{
    return pow(-log(uniform()) / M_LN2, 3);
}

static double two_humped(void)
{
    return uniform() < 0.6 ? 0.9 + 0.12 * uniform() : 10 + uniform();
}

static double (*const shapes[])(void) = {even, skewed, two_humped};
static const size_t sizes[] = {6, 9, 11, MOST_ROUNDS};

/* 95%, less three standard errors of the simulation itself. */
static const double least_coverage = 0.935 * EXPERIMENTS;

static bool covers(struct lb_estimate estimate, double truth)
{
    return estimate.low <= truth && truth <= estimate.high;
}

TEST(intervals_cover_at_their_stated_rate)
{
    for (size_t n = 0; n < LB_COUNT(shapes) * LB_COUNT(sizes); n++) {
        double (*const draw)(void) = shapes[n / LB_COUNT(sizes)];
        const size_t rounds = sizes[n % LB_COUNT(sizes)];
        uint32_t medians = 0;
        uint32_t paired = 0;
        uint32_t unpaired = 0;
        uint32_t wrong_truth = 0;
        for (uint32_t experiment = 0; experiment < EXPERIMENTS; experiment++) {
            double a[MOST_ROUNDS];
            double b[MOST_ROUNDS];
            for (size_t i = 0; i < rounds; i++) {
                a[i] = 1.3 * draw();
                b[i] = draw();
            }
            medians += covers(lb_median(b, rounds), 1);
            paired += covers(lb_paired_ratio(a, b, rounds), 1.3);
            unpaired += covers(lb_unpaired_ratio(a, rounds, b, rounds), 1.3);
            wrong_truth += covers(lb_median(b, rounds), 1e4);
        }
        assert_true(medians >= least_coverage && paired >= least_coverage);
        assert_true(unpaired >= least_coverage);
        assert_true(wrong_truth == 0);
        assert_true(rounds < MOST_ROUNDS ||
                    medians < 0.985 * EXPERIMENTS); /* nor needlessly wide */
    }
}

TEST(known_values)
{
    const double values[] = {5, 1, NAN, 9, 3, 7, 2, 8, 4, 6, 11, 10};
    const struct lb_estimate median = lb_median(values, LB_COUNT(values));
    assert_int_equal(median.count, 11);
    assert_int_equal(median.value, 6);
    assert_int_equal(median.low, 2);
    assert_int_equal(median.high, 10);
    assert_true(isnan(lb_median(values, 6).low));
}

/* From printed tables. */
TEST(students_t_has_its_known_values)
{
    static const struct {
        size_t freedom;
        double tail, limit;
    } known[] = {{1, 0.025, 12.7062}, {2, 0.005, 9.9248},  {5, 0.05, 2.0150},
                 {8, 0.0005, 5.0413}, {31, 0.025, 2.0395}, {120, 0.001, 3.1595}};
    for (size_t i = 0; i < LB_COUNT(known); i++) {
        assert_true(fabs(lb_student_limit(known[i].tail, known[i].freedom) - known[i].limit) <
                    1e-4);
        assert_true(fabs(lb_student_tail(known[i].limit, known[i].freedom) / known[i].tail - 1) <
                    1e-3);
        assert_true(fabs(lb_student_tail(-known[i].limit, known[i].freedom) + known[i].tail - 1) <
                    1e-4);
    }
}

RUN_TESTS(CASE(intervals_cover_at_their_stated_rate), CASE(known_values),
          CASE(students_t_has_its_known_values))
