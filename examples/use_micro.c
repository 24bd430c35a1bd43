/* A Google Benchmark program in C. */
#include <lockbench/micro.h>

static void sum_up(struct lb_micro *state, void *user)
{
    const int64_t count = lb_micro_argument(state);
    (void)user;
    LB_MICRO_LOOP (state) {
        int64_t sum = 0;
        for (int64_t i = 0; i < count; i++) {
            sum += i;
            LB_MICRO_KEEP(sum);
        }
    }
}

int main(int argc, char *argv[])
{
    static const int64_t counts[] = {10, 1000};
    const struct lb_micro_benchmark sum = {
        .name = "sum", .run = sum_up, .arguments = counts, .argument_count = 2};
    return lb_micro_register(&sum) != 0 ? 1 : lb_micro_main(argc, argv);
}
