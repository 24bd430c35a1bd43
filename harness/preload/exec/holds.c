#include "preload/exec/holds.h"

#include "preload/exec/records.h"

struct lb_hold *lb_find_hold(struct lb_thread *thread, uint32_t number)
{
    struct lb_hold *first = &thread->chains[number % LB_HOLD_CHAINS];
    /* The loads pair with the owner's stores, so that we see the context and what it did before. */
    for (struct lb_hold *hold = first; hold; hold = lb_load(&hold->next, ACQUIRE)) {
        const uint32_t key = lb_load(&hold->key, ACQUIRE);
        if (key && key / LB_STATUSES == number)
            return hold;
        if (lb_load(&first->spilled, RELAXED) == 0)
            break;
    }
    return NULL;
}

struct lb_hold *lb_my_hold(uint32_t number)
{
    return LB_MINE(lb_my).thread ? lb_find_hold(LB_MINE(lb_my).thread, number) : NULL;
}

struct lb_hold *lb_some_hold(uint32_t number, enum lb_hold_status status)
{
    LB_EACH_THREAD (thread) {
        struct lb_hold *hold = lb_find_hold(thread, number);
        if (hold && lb_status_of(hold) == status && !lb_is_moved_to_glibc(hold))
            return hold;
    }
    return NULL;
}

void lb_drop_hold(struct lb_thread *thread, struct lb_hold *hold)
{
    struct lb_hold *first =
        &thread->chains[lb_load(&hold->key, RELAXED) / LB_STATUSES % LB_HOLD_CHAINS];
    lb_store(&hold->recursions, 0, RELAXED);
    lb_store(&hold->key, 0U, RELEASE); /* Pairs with the sweep, which may then end the loan. */
    if (hold != first)
        lb_store(&first->spilled, (uint16_t)(lb_load(&first->spilled, RELAXED) - 1), RELAXED);
}

void lb_release_hold(struct lb_hold *hold, enum lb_side side)
{
    lb_set_status(hold, LB_VISITS);
    LB_MINE(lb_my).inside++;
    lb_leave(lb_record_of(hold), hold->context, side);
    LB_MINE(lb_my).inside--;
    lb_drop_hold(LB_MINE(lb_my).thread, hold);
}

void lb_drop_moved_hold(struct lb_hold *hold)
{
    lb_lock_records(); /* The fallback may still be under way, and using the hold's context. */
    lb_drop_hold(LB_MINE(lb_my).thread, hold);
    lb_unlock_records();
}

struct lb_hold *lb_take_hold(uint32_t number)
{
    struct lb_hold *first = &LB_MINE(lb_my).thread->chains[number % LB_HOLD_CHAINS];
    struct lb_hold *hold = first;
    for (;; hold = lb_load(&hold->next, RELAXED)) {
        if (lb_is_moved_to_glibc(hold))
            lb_drop_moved_hold(hold);
        if (!lb_load(&hold->key, RELAXED))
            break;
        if (!lb_load(&hold->next, RELAXED)) /* Pairs with lb_find_hold. */
            lb_store(&hold->next, (struct lb_hold *)lb_take_storage(sizeof(*hold)), RELEASE);
    }
    if (hold != first)
        lb_store(&first->spilled, (uint16_t)(lb_load(&first->spilled, RELAXED) + 1), RELAXED);
    lb_store(&hold->age, 0, RELAXED);
    lb_store(&hold->key, lb_key(number, LB_VISITS), RELAXED);
    return hold;
}

/* The fast path does not count `inside` up, but its hold's status shows a call under way. */
bool lb_is_inside_stand_in(void)
{
    const struct lb_thread *me = LB_MINE(lb_my).thread;
    for (size_t i = 0; me && i < LB_HOLD_CHAINS; i++)
        if (lb_status_of(&me->chains[i]) && lb_status_of(&me->chains[i]) < LB_HOLDS_READ)
            return true;
    return LB_MINE(lb_my).inside || LB_MINE(lb_my).callbacks;
}

bool lb_is_contested(const struct lb_hold *hold, enum lb_side side)
{
    const uint32_t number = lb_load(&hold->key, RELAXED) / LB_STATUSES;
    const bool shares = side == LB_READ && lb_stand_ins[LB_RWLOCKS].traits & LB_SHARED_READS;
    LB_EACH_THREAD (thread) {
        const struct lb_hold *rival =
            thread == LB_MINE(lb_my).thread ? NULL : lb_find_hold(thread, number);
        const uint32_t key = rival ? lb_load(&rival->key, RELAXED) : 0;
        if (key == lb_key(number, LB_POLLS) || key == lb_key(number, LB_ASKS_WRITE) ||
            key == lb_key(number, LB_HOLDS_WRITE))
            return true;
        if (!shares && (key == lb_key(number, LB_ASKS_READ) ||
                        (key == lb_key(number, LB_HOLDS_READ) && !lb_is_moved_to_glibc(rival))))
            return true;
    }
    return false;
}
