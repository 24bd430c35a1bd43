#include "problems/philosophers.h"
#include "problems/problem.h"
#include "support/lines.h"
#include "support/test.h"
#include "support/threads.h"

enum { ITERATIONS = 200 };

struct attempt {
    const struct lb_problem *problem;
    void *state;
    uint32_t next_thread;
};

static void *take_part(void *argument)
{
    struct attempt *attempt = argument;
    attempt->problem->run(attempt->state, lb_add(&attempt->next_thread, 1U, SEQ_CST), ITERATIONS);
    return NULL;
}

static const char *solve(const struct lb_problem *problem, const struct lb_variant *variant,
                         uint64_t claimed_iterations, struct lb_problem_count counts[])
{
    struct attempt attempt = {.problem = problem, .state = lb_alloc_lines(1, problem->size)};
    LB_MUST(problem->init(attempt.state, variant->order));
    run_together(problem->threads, take_part, &attempt);
    const char *broken = problem->finish(attempt.state, claimed_iterations, counts);
    free(attempt.state);
    return broken;
}

#define ADDRESS(name) &lb_##name##_problem,

TEST(every_variant_keeps_its_invariant_and_would_notice_a_missing_iteration)
{
    static const struct lb_problem *const problems[] = {LB_PROBLEMS(ADDRESS)};
    for (size_t p = 0; p < LB_COUNT(problems); p++) {
        for (size_t v = 0; v < LB_MOST_VARIANTS && problems[p]->variants[v].name; v++) {
            const struct lb_variant *variant = &problems[p]->variants[v];
            struct lb_problem_count counts[LB_MOST_COUNTS] = {{0}};
            assert_null(solve(problems[p], variant, ITERATIONS, counts));
            for (size_t t = 0; t < LB_MOST_COUNTS && counts[t].name; t++)
                if (variant->order == &lb_order_hoare && !strcmp(counts[t].name, "false_wakeups"))
                    assert_int_equal(counts[t].value, 0);
            assert_non_null(solve(problems[p], variant, ITERATIONS + 1, counts));
        }
    }
}

static struct lb_table table;
static uint32_t meals_of_the_middle;

static void *dine_in_the_middle(LB_UNUSED void *argument)
{
    lb_take_forks(&table, 1);
    lb_add(&meals_of_the_middle, 1U, SEQ_CST);
    lb_put_forks(&table, 1);
    return NULL;
}

static bool the_middle_waits(void)
{
    lb_monitor_enter(&table.monitor);
    const bool waits = !lb_condition_is_empty(&table.has_both[1]);
    lb_monitor_leave(&table.monitor);
    return waits;
}

TEST(two_philosophers_starve_the_one_between_them)
{
    LB_MUST(lb_table_init(&table, lb_order_hoare));
    lb_take_forks(&table, 0);
    const pthread_t middle = start(dine_in_the_middle, NULL);
    AWAIT(the_middle_waits());
    for (uint32_t meal = 0; meal < 1000; meal++) {
        lb_take_forks(&table, meal % 2 ? 0 : 2);
        lb_put_forks(&table, meal % 2 ? 2 : 0);
        assert_true(the_middle_waits());
    }
    assert_int_equal(lb_load(&meals_of_the_middle, SEQ_CST), 0);
    lb_put_forks(&table, 0);
    join(middle);
    assert_int_equal(meals_of_the_middle, 1);
}

RUN_TESTS(CASE(every_variant_keeps_its_invariant_and_would_notice_a_missing_iteration),
          CASE(two_philosophers_starve_the_one_between_them))
