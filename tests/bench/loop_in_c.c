/* The C half of loop.cpp. */
#include <lockbench/micro.h>

int register_c_loop(void);

static void c_loop(struct lb_micro *state, void *user)
{
    (void)user;
    LB_MICRO_LOOP (state)
        LB_MICRO_KEEP(0);
}

int register_c_loop(void)
{
    return lb_micro_register(&(struct lb_micro_benchmark){.name = "loop/c", .run = c_loop});
}
