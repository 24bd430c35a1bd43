#include "check/search/play.h"

#include "check/search/buffer.h"
#include "check/search/calls.h"
#include "check/search/code.h"
#include "check/search/cpus.h"
#include "check/search/destroy.h"
#include "check/search/kernel.h"
#include "check/search/ordering.h"
#include "check/search/turn.h"
#include "support/clock.h"

/*
 * Each waiter gets about two million instructions, and two seconds, to prove that it is not stuck.
 */
enum { ROUNDS = 2000, SHORTEST_SLICE = 500, SLICE_SPREAD = 1000 };
#define ROUND_NS LB_MS
/* A sleeper whose own timer is further off than this counts as asleep for good. */
#define LONGEST_NAP_NS (500 * LB_MS)

static bool may_nest(const struct lb_player *player)
{
    return lb_setup.type->traits & LB_NESTED_TRY && player->status == LB_INSIDE &&
           !player->is_nested && player->call != LB_READ_BEGIN && !lb_setup.follows_orders;
}

bool lb_is_legal(uint32_t thread, enum lb_action action)
{
    const struct lb_player *player = &lb_world.players[thread];
    const bool is_asleep = player->status == LB_ASLEEP_IN_CALL;
    switch (action) {
    case LB_UNLOCK:
        return player->status == LB_INSIDE;
    case LB_EXPIRE:
        return player->deadline > lb_world.now;
    case LB_RING:
        return is_asleep && player->sleep.until != LB_FOREVER;
    case LB_INTERRUPT:
        return is_asleep;
    case LB_MIGRATE:
        return player->status <= LB_SPINNING;
    case LB_SPURIOUS:
        return player->status <= LB_SPINNING &&
               lb_instruction_at(player->registers.next)->role == LB_WAITS_ON_CONDITION;
    case LB_GO:
        return true;
    case LB_DELAY:
        return thread == lb_world.turn.player && !is_asleep && !lb_setup.follows_orders;
    case LB_INSIST:
        return lb_suspect().fault != LB_NO_FAULT;
    default:
        return (player->status == LB_OUTSIDE || (lb_is_try(action) && may_nest(player))) &&
               lb_function_of(lb_setup.type, action);
    }
}

static void go_on(struct lb_player *player, uint32_t instructions)
{
    if (player->status == LB_ASLEEP_IN_CALL && player->sleep.until <= lb_world.now)
        lb_end_sleep(player, ETIMEDOUT);
    if (player->status == LB_PAUSED || player->status == LB_SPINNING)
        lb_run(player, instructions);
}

/* When the next player can run, if nobody unlocks. */
static uint64_t next_activity(void)
{
    uint64_t next = LB_FOREVER;
    LB_EACH_PLAYER (player)
        if (lb_is_in_call(player))
            next = LB_MIN(next, player->sleep.until);
    return LB_MAX(next, lb_world.now);
}

/* Returns the first player whose call ends. If none does, that is the fault. */
static struct lb_player *insist(void)
{
    const struct lb_suspicion suspicion = lb_suspect();
    uint64_t *longest_nap = &lb_setup.report->longest_nap_ns;
    /* A call that was paused while it worked out its timeout may oversleep by as much. */
    const uint64_t excused_ns = suspicion.fault == LB_OVERDUE
                                    ? lb_world.now - lb_world.players[suspicion.culprit].began
                                    : 0;
    LB_EACH_PLAYER (player)
        lb_land_stores(player);
    lb_fence_turn();
    for (uint32_t round = 0; round < ROUNDS; round++, lb_world.now += ROUND_NS) {
        if (round == ROUNDS / 2)
            lb_world.now += excused_ns; /* for one that spins */
        const uint64_t nap = next_activity() - lb_world.now;
        if (nap > LONGEST_NAP_NS + excused_ns)
            break;
        if (suspicion.fault == LB_STRANDED)
            *longest_nap = LB_MAX(*longest_nap, nap);
        lb_world.now += nap;
        LB_EACH_PLAYER (player) {
            if (!lb_is_in_call(player) || player->sleep.until > lb_world.now)
                continue;
            lb_give_turn(player);
            /* Slices of one length could fall into step with a loop. */
            go_on(player,
                  SHORTEST_SLICE + (uint32_t)(lb_stir(round, lb_number_of(player)) % SLICE_SPREAD));
            if (!lb_is_in_call(player))
                return player;
        }
    }
    lb_find_fault(suspicion.fault, suspicion.culprit, LB_NOBODY);
}

void lb_play(uint32_t thread, enum lb_action action, uint32_t instructions)
{
    struct lb_player *player = &lb_world.players[thread];
    lb_world.steps++;
    *lb_this_step() = (struct lb_step){.thread = thread, .action = action};
    lb_order_step();
    if (action == LB_INSIST) {
        player = insist();
    } else if (action == LB_DELAY) {
        lb_delay_stores(player);
        lb_world.turn.player = LB_NOBODY;
    } else {
        lb_give_turn(player);
        if (action <= LB_UNLOCK)
            lb_start_call(player, action);
        else if (action == LB_INTERRUPT)
            lb_end_sleep(player, EINTR);
        else if (action == LB_MIGRATE)
            lb_change_cpu(player);
        else if (action == LB_SPURIOUS)
            lb_wake_for_no_reason(player);
        else if (action == LB_EXPIRE)
            lb_world.now = player->deadline;
        else if (action == LB_RING)
            lb_world.now = LB_MAX(lb_world.now, player->sleep.until);
        go_on(player, instructions);
    }
    lb_describe_player(lb_this_step(), player);
    lb_resume_outer_hold(player);
    if (action != LB_DELAY && player->status == LB_OUTSIDE && player->is_unlocking)
        lb_see_what_destroy_frees(player);
}
