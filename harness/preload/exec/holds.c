#include "preload/exec/holds.h"

#include "preload/common/tenancy.h"
#include "preload/exec/latch.h"
#include "preload/exec/storage.h"

struct lb_thread *lb_threads;
LB_THREAD_LOCAL struct lb_thread *lb_me;
__extension__ static struct lb_hold never_free[LB_HOLD_CHAINS] = {
    [0 ... LB_HOLD_CHAINS - 1] = {.spilled = 1}};
LB_THREAD_LOCAL struct lb_hold *lb_my_chains = never_free;
LB_THREAD_LOCAL volatile uint32_t lb_inside;

static bool is_released_elsewhere(const struct lb_hold *hold)
{
    return lb_load(&hold->recursions, RELAXED) == LB_RELEASED_ELSEWHERE;
}

/* A thread may end while it holds a lock, which must not become the next tenant's. */
static bool holds_nothing(struct lb_thread *thread)
{
    LB_EACH_HOLD (hold, thread)
        if (hold->key && !is_released_elsewhere(hold))
            return false;
    return true;
}

static struct lb_thread *take_over(void)
{
    LB_EACH_THREAD (thread) {
        if (!lb_move_in(&thread->tenancy))
            continue;
        if (holds_nothing(thread))
            return thread;
        LB_MUST(lb_glibc.mutex_unlock(&thread->tenancy));
    }
    return NULL;
}

static struct lb_thread *make_thread(void)
{
    struct lb_thread *thread = lb_take_storage(sizeof(*thread));
    if (!thread || lb_tenancy_init(&thread->tenancy, PTHREAD_PROCESS_PRIVATE) != 0 ||
        !lb_move_in(&thread->tenancy))
        return NULL;
    thread->next = lb_load(&lb_threads, RELAXED);
    while (!lb_cas(&lb_threads, &thread->next, thread, SEQ_CST)) /* Pairs with LB_EACH_THREAD. */
        continue;
    return thread;
}

bool lb_register_thread(void)
{
    struct lb_thread *thread = take_over();
    thread = thread ? thread : make_thread();
    if (!thread)
        return false;
    thread->tenants++;
    LB_EACH_HOLD (hold, thread)
        hold->serial = 0; /* so that each seat is attached anew */
    lb_me = thread;
    lb_my_chains = thread->chains;
    thread->tenant = pthread_self();
    return true;
}

struct lb_hold *lb_find_hold(struct lb_thread *thread, uint32_t number)
{
    struct lb_hold *first = &thread->chains[number % LB_HOLD_CHAINS];
    /* The loads pair with the owner's stores, so that we see the seat and what it did before. */
    for (struct lb_hold *hold = first; hold; hold = lb_load(&hold->next, ACQUIRE)) {
        const uint32_t key = lb_load(&hold->key, ACQUIRE);
        if (key && key / LB_STEPS == number)
            return hold;
        if (lb_load(&first->spilled, RELAXED) == 0)
            break;
    }
    return NULL;
}

void lb_drop_hold(struct lb_thread *thread, struct lb_hold *hold)
{
    struct lb_hold *first = &thread->chains[hold->key / LB_STEPS % LB_HOLD_CHAINS];
    lb_store(&hold->key, 0U, RELEASE); /* Pairs with the sweep, which may then end the loan. */
    lb_store(&hold->recursions, 0, RELAXED);
    if (hold != first)
        lb_store(&first->spilled, first->spilled - 1, RELAXED);
}

static bool is_free(struct lb_hold *hold)
{
    if (is_released_elsewhere(hold)) {
        lb_latch_take(&lb_me->latch); /* The other thread may still be using the seat. */
        lb_drop_hold(lb_me, hold);
        lb_latch_drop(&lb_me->latch);
    }
    return hold->key == 0;
}

struct lb_hold *lb_take_hold(uint32_t number)
{
    struct lb_hold *first = &lb_me->chains[number % LB_HOLD_CHAINS];
    struct lb_hold *hold = first;
    for (; !is_free(hold); hold = hold->next) {
        if (!hold->next)
            lb_store(&hold->next, (struct lb_hold *)lb_take_storage(sizeof(*hold)), RELEASE);
        if (!hold->next)
            return NULL;
    }
    if (hold != first)
        lb_store(&first->spilled, first->spilled + 1, RELAXED);
    lb_store(&hold->key, lb_key(number, LB_VISITS), RELAXED);
    return hold;
}

/* The common path does not count lb_inside up, but its hold shows a step that is under way. */
bool lb_is_inside_stand_in(void)
{
    for (size_t i = 0; lb_me && i < LB_HOLD_CHAINS; i++)
        if (lb_me->chains[i].key && lb_step_of(&lb_me->chains[i]) < LB_HOLDS_READ)
            return true;
    return lb_inside > 0;
}

bool lb_is_contested(const struct lb_hold *hold, enum lb_side side)
{
    const uint32_t number = hold->key / LB_STEPS;
    const bool shares = side == LB_READ && lb_stand_in.traits & LB_SHARED_READS;
    LB_EACH_THREAD (thread) {
        const struct lb_hold *rival = thread == lb_me ? NULL : lb_find_hold(thread, number);
        const uint32_t key = rival ? lb_load(&rival->key, RELAXED) : 0;
        if (key == lb_key(number, LB_POLLS) || key == lb_key(number, LB_ASKS_WRITE) ||
            key == lb_key(number, LB_HOLDS_WRITE))
            return true;
        if (!shares && (key == lb_key(number, LB_ASKS_READ) ||
                        (key == lb_key(number, LB_HOLDS_READ) && !is_released_elsewhere(rival))))
            return true;
    }
    return false;
}
