/* Each variant of each coordination problem, as PROBLEM/VARIANT. */
#include "micro/benchmarks.h"
#include "micro/suite.h"
#include "problems/problem.h"
#include "support/lines.h"

struct subject {
    const struct lb_problem *problem;
    const struct lb_variant *variant;
    void *state;
};

static void set_up(struct lb_micro *state, void *user)
{
    struct subject *subject = user;
    subject->state = lb_alloc_lines(1, subject->problem->size);
    if (subject->state && subject->problem->init(subject->state, subject->variant->order) == 0)
        return;
    free(subject->state);
    lb_micro_error(state, "cannot set the problem up");
}

static void run(struct lb_micro *state, void *user)
{
    const struct subject *subject = user;
    lb_micro_pin(state);
    /* Even after an error, since the other threads count on this one's iterations. */
    (void)lb_micro_begin(state);
    subject->problem->run(subject->state, lb_micro_thread(state), lb_micro_iterations(state));
    (void)lb_micro_end(state);
    lb_micro_unpin(state);
}

static void tear_down(struct lb_micro *state, void *user)
{
    const struct subject *subject = user;
    struct lb_problem_count counts[LB_MOST_COUNTS] = {{0}};
    const char *broken =
        subject->problem->finish(subject->state, lb_micro_iterations(state), counts);
    free(subject->state);
    for (size_t i = 0; i < LB_MOST_COUNTS && counts[i].name; i++)
        lb_micro_counter(state, counts[i].name, counts[i].value);
    if (broken)
        lb_micro_error(state, broken);
}

#define ADDRESS(name) &lb_##name##_problem,

void lb_register_problems(void)
{
    static const struct lb_problem *const problems[] = {LB_PROBLEMS(ADDRESS)};
    for (size_t p = 0; p < LB_COUNT(problems); p++) {
        for (size_t v = 0; v < LB_MOST_VARIANTS && problems[p]->variants[v].name; v++) {
            struct subject *subject = LB_NEW(struct subject, 1);
            *subject =
                (struct subject){.problem = problems[p], .variant = &problems[p]->variants[v]};
            lb_micro_add((struct lb_micro_benchmark){
                .name = lb_format("%s/%s", problems[p]->name, subject->variant->name),
                .run = run,
                .user = subject,
                .set_up = set_up,
                .tear_down = tear_down,
                .threads = &problems[p]->threads,
                .thread_count = 1});
        }
    }
}
