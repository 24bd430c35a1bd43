#include "measuring/sweep/dry_run.h"

#include "format/write.h"

void lb_print_plan(const struct lb_plan *plan)
{
    size_t *order = LB_NEW(size_t, plan->locks.count);
    struct lb_row *rows = LB_NEW(struct lb_row, plan->scenarios.count);
    lb_write_header(stdout, LB_PLANNED_COLUMNS);
    for (uint64_t round = 1; round <= plan->rounds; round++) {
        for (size_t scenario = 0; scenario < plan->scenarios.count; scenario++) {
            struct lb_row *row = &rows[scenario];
            if (round == 1)
                *row = lb_scenario_row(plan, &plan->scenarios.at[scenario]);
            row->round = (double)round;
            lb_lock_order(plan, lb_trial_seed(plan, &plan->scenarios.at[scenario], round), order);
            for (size_t i = 0; i < plan->locks.count; i++) {
                row->lock = plan->locks.at[order[i]]->name;
                lb_write_row(stdout, row, LB_PLANNED_COLUMNS);
            }
        }
    }
}
