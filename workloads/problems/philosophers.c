#include "problems/philosophers.h"

#include <stdatomic.h>

#include "problems/problem.h"

struct dinner {
    struct lb_table table;
    _Atomic bool eating[LB_SEATS], neighbours_met;
    _Atomic uint64_t served;
    uint64_t meals[LB_SEATS];
};

static uint32_t left_of(uint32_t seat)
{
    return (seat + 1) % LB_SEATS;
}

static uint32_t right_of(uint32_t seat)
{
    return (seat + LB_SEATS - 1) % LB_SEATS;
}

int lb_table_init(struct lb_table *table, struct lb_monitor_order order)
{
    *table = (struct lb_table){.free_forks = {2, 2, 2, 2, 2}};
    return lb_monitor_init(&table->monitor, order);
}

void lb_take_forks(struct lb_table *table, uint32_t seat)
{
    lb_monitor_enter(&table->monitor);
    while (table->free_forks[seat] != 2) {
        lb_monitor_wait(&table->monitor, &table->has_both[seat]);
        table->false_wakeups += table->free_forks[seat] != 2;
    }
    table->free_forks[left_of(seat)]--;
    table->free_forks[right_of(seat)]--;
    lb_monitor_leave(&table->monitor);
}

void lb_put_forks(struct lb_table *table, uint32_t seat)
{
    const uint32_t neighbours[] = {left_of(seat), right_of(seat)};
    lb_monitor_enter(&table->monitor);
    table->free_forks[neighbours[0]]++;
    table->free_forks[neighbours[1]]++;
    for (size_t i = 0; i < 2; i++)
        if (table->free_forks[neighbours[i]] == 2)
            lb_monitor_signal(&table->monitor, &table->has_both[neighbours[i]]);
    lb_monitor_leave(&table->monitor);
}

static int init(void *state, const struct lb_monitor_order *order)
{
    return lb_table_init(&((struct dinner *)state)->table, *order);
}

/* The meals come from one pot, so that an unfair table shows in who ate them. */
static void run(void *state, uint32_t seat, uint64_t iterations)
{
    struct dinner *self = state;
    while (atomic_fetch_add(&self->served, 1) < iterations * LB_SEATS) {
        lb_take_forks(&self->table, seat);
        atomic_store(&self->eating[seat], true);
        if (atomic_load(&self->eating[left_of(seat)]) || atomic_load(&self->eating[right_of(seat)]))
            atomic_store(&self->neighbours_met, true);
        self->meals[seat]++;
        atomic_store(&self->eating[seat], false);
        lb_put_forks(&self->table, seat);
    }
}

static const char *finish(void *state, uint64_t iterations, struct lb_problem_count counts[])
{
    static const char *const names[LB_SEATS] = {"meals_0", "meals_1", "meals_2", "meals_3",
                                                "meals_4"};
    struct dinner *self = state;
    uint64_t eaten = 0;
    lb_monitor_destroy(&self->table.monitor);
    for (size_t seat = 0; seat < LB_SEATS; seat++) {
        counts[seat] =
            (struct lb_problem_count){.name = names[seat], .value = (double)self->meals[seat]};
        eaten += self->meals[seat];
    }
    counts[LB_SEATS] = (struct lb_problem_count){.name = "false_wakeups",
                                                 .value = (double)self->table.false_wakeups};
    if (atomic_load(&self->neighbours_met))
        return "two neighbours ate together";
    return eaten == iterations * LB_SEATS ? NULL : "a meal was lost";
}

const struct lb_problem lb_philosophers_problem = {
    .name = "philosophers",
    .variants = {LB_MONITOR_VARIANTS},
    .threads = LB_SEATS,
    .size = sizeof(struct dinner),
    .init = init,
    .run = run,
    .finish = finish,
};
