/* Benchmarks of known behaviour, for cli/test_micro.py to run and judge. */
#include <lockbench/micro.h>
#include <stdatomic.h>

#include "support/clock.h"
#include "support/compiler.h"

static void reset(LB_UNUSED struct lb_micro *state, void *total)
{
    atomic_store((_Atomic int64_t *)total, 0);
}

static void add_argument(struct lb_micro *state, void *total)
{
    LB_MICRO_LOOP (state)
        atomic_fetch_add((_Atomic int64_t *)total, lb_micro_argument(state));
    lb_micro_counter(state, "thread_numbers", lb_micro_thread(state) + 1);
}

static void report_total(struct lb_micro *state, void *total)
{
    lb_micro_counter(state, "total", (double)atomic_load((_Atomic int64_t *)total));
    lb_micro_counter(state, "team", lb_micro_threads(state));
}

static void pause_in_loop(struct lb_micro *state, LB_UNUSED void *user)
{
    const uint64_t start = lb_now();
    uint64_t paused = 0;
    LB_MICRO_LOOP (state) {
        lb_micro_pause(state);
        const uint64_t before = lb_now();
        lb_sleep_until(before + 10 * LB_US);
        paused += lb_now() - before;
        lb_micro_resume(state);
    }
    lb_micro_counter(state, "unpaused_ns", (double)(lb_now() - start - paused));
}

static void fail_at_once(struct lb_micro *state, LB_UNUSED void *user)
{
    lb_micro_error(state, "planted");
}

static void fail_in_loop(struct lb_micro *state, void *user)
{
    LB_MICRO_LOOP (state) {
        if (lb_micro_thread(state) == 1) {
            lb_micro_pause(state);
            fail_at_once(state, user);
            break;
        }
    }
}

static void never_loop(LB_UNUSED struct lb_micro *state, LB_UNUSED void *user)
{
}

int main(int argc, char *argv[])
{
    static _Atomic int64_t total;
    static const int64_t arguments[] = {1, 3};
    static const uint32_t threads[] = {1, 2, 0};
#define ON_TWO .user = &total, .threads = threads + 1, .thread_count = 1
    const struct lb_micro_benchmark benchmarks[] = {
        {.name = "count",
         .run = add_argument,
         .user = &total,
         .set_up = reset,
         .tear_down = report_total,
         .arguments = arguments,
         .argument_count = 2,
         .threads = threads,
         .thread_count = 2},
        {.name = "pause", .run = pause_in_loop},
        {.name = "fail_set_up", .run = add_argument, .set_up = fail_at_once, ON_TWO},
        {.name = "fail_before_loop", .run = fail_at_once, ON_TWO},
        {.name = "fail_in_loop", .run = fail_in_loop, ON_TWO},
        {.name = "fail_tear_down", .run = add_argument, .tear_down = fail_at_once, ON_TWO},
        {.name = "fail_no_loop", .run = never_loop, ON_TWO},
    };
    const struct lb_micro_benchmark no_threads = {
        .name = "bad", .run = never_loop, .threads = threads, .thread_count = 3};
    if (lb_micro_register(&no_threads) != EINVAL)
        return 3;
    for (size_t i = 0; i < LB_COUNT(benchmarks); i++)
        LB_MUST(lb_micro_register(&benchmarks[i]));
    return lb_micro_main(argc, argv);
}
