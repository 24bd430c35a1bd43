#include "measuring/profile/totals.h"

#include <inttypes.h>

enum { MOST_CHARGES = 2 * LB_STACKS };

struct lb_user *lb_charge_for(struct lb_span_totals *totals, const struct lb_use *use)
{
    struct lb_charge charge = {
        .group = use->group, .stack = use->stack, .caller = use->stack ? 0 : use->origin.caller};
    char key[64];
    for (;;) {
        (void)snprintf(key, sizeof(key), "%x %x %" PRIxPTR, charge.group, charge.stack,
                       charge.caller); /* It fits. */
        if (totals->charges.count < MOST_CHARGES || json_object_get(totals->charge_numbers, key) ||
            !(charge.stack || charge.caller))
            break;
        charge = (struct lb_charge){.group = use->group};
    }
    const size_t number = lb_number_of(totals->charge_numbers, key);
    if (number == totals->charges.count)
        LB_PUSH(totals->charges, charge);
    return &totals->charges.at[number].user;
}

struct lb_period *lb_current_period(struct lb_span_totals *totals)
{
    return &totals->periods[totals->slices / totals->slices_per_period];
}

struct lb_loss *lb_current_loss(struct lb_span_totals *totals, uint32_t group)
{
    struct lb_loss **losses = &totals->groups[group].losses;
    if (!*losses)
        *losses = LB_NEW(struct lb_loss, LB_PERIODS);
    return &(*losses)[totals->slices / totals->slices_per_period];
}

void lb_end_slice(struct lb_span_totals *totals)
{
    if (++totals->slices < LB_PERIODS * totals->slices_per_period)
        return;
    totals->slices_per_period *= 2;
    for (size_t i = 1; i < LB_PERIODS; i++) {
        lb_add_period(&totals->periods[i / 2], totals->periods[i]);
        totals->periods[i] = (struct lb_period){0};
        for (size_t group = 0; group < LB_GROUPS; group++) {
            struct lb_loss *losses = totals->groups[group].losses;
            if (losses) {
                lb_add_loss(&losses[i / 2], losses[i]);
                losses[i] = (struct lb_loss){0};
            }
        }
    }
}
