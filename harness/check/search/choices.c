#include "check/search/choices.h"

#include "check/search/buffer.h"
#include "check/search/calls.h"
#include "check/search/play.h"
#include "check/search/spins.h"
#include "check/search/turn.h"
#include "support/clock.h"

/*
 * A probe asks whether the lock is still whole. It starts when a history's calls have all been made
 * and nobody waits. Idle players make its calls one after another, and then everybody unlocks.
 * Capitals are blocking calls, and small letters are tries.
 */
static const char *const probes_of_a_free_lock[] = {"RRW", "WR", "rw", "wr", NULL};
static const char *const probes_of_a_held_lock[] = {"RW", "rw", NULL};

static enum lb_action call_of(char letter)
{
    const enum lb_action reading = letter == 'r' || letter == 'w' ? LB_TRY_READ : LB_READ_LOCK;
    return reading + (letter == 'W' || letter == 'w');
}

static bool can_go_on(const struct lb_player *player)
{
    if (lb_has_delayed_stores(player))
        return true;
    switch (player->status) {
    case LB_PAUSED:
        return true;
    case LB_SPINNING:
        /* One that has only just begun to spin may be on its way to sleep. */
        return lb_number_of(player) == lb_world.turn.player && lb_world.turn.is_looping
                   ? !player->spin.is_endless
                   : lb_has_news(player);
    case LB_ASLEEP_IN_CALL:
        return player->sleep.until <= lb_world.now;
    default:
        return false;
    }
}

static uint32_t first_that_can_go_on(void)
{
    const uint32_t running = lb_world.turn.player;
    if (running != LB_NOBODY && can_go_on(&lb_world.players[running]))
        return running;
    LB_EACH_PLAYER (player)
        if (can_go_on(player))
            return lb_number_of(player);
    return LB_NOBODY;
}

static uint32_t first_with(enum lb_player_state status)
{
    for (uint32_t i = 0; i < LB_PLAYERS; i++) {
        const uint32_t number = (lb_world.left.first_prober + i) % LB_PLAYERS;
        if (lb_world.players[number].status == status)
            return number;
    }
    return LB_NOBODY;
}

static void add(struct lb_moves *moves, struct lb_move move)
{
    if (move.thread != LB_NOBODY && (!move.is_preemption || lb_world.left.preemptions) &&
        lb_is_legal(move.thread, move.action))
        moves->at[moves->count++] = move;
}

static void add_probe_call(struct lb_moves *moves, const char *probe)
{
    add(moves, (struct lb_move){first_with(LB_OUTSIDE), call_of(*probe), .probe = probe + 1});
}

static void continue_probe(struct lb_moves *moves, uint32_t runnable)
{
    const char *probe = lb_world.left.probe;
    add(moves, (struct lb_move){runnable, LB_GO, .probe = probe});
    if (!moves->count && *probe)
        add_probe_call(moves, probe);
    if (!moves->count)
        add(moves, (struct lb_move){first_with(LB_INSIDE), LB_UNLOCK, .probe = ""});
}

static void start_probes(struct lb_moves *moves)
{
    LB_EACH_PLAYER (player)
        if (lb_is_in_call(player))
            return;
    const bool is_free = first_with(LB_INSIDE) == LB_NOBODY;
    for (const char *const *probe = is_free ? probes_of_a_free_lock : probes_of_a_held_lock; *probe;
         probe++)
        if (lb_world.left.callable >> call_of(**probe) & 1)
            add_probe_call(moves, *probe);
}

/* The last calls of a history must be those that it still needs. */
static bool may_call(enum lb_action call)
{
    const struct lb_allowance *left = &lb_world.left;
    uint32_t owed = 0;
    for (size_t i = 0; i < LB_COUNT(left->needed); i++)
        owed += left->needed[i] && !(left->needed[i] >> call & 1);
    return left->callable >> call & 1 && owed < left->calls;
}

static void add_moves_of(struct lb_moves *moves, const struct lb_player *player, bool preempts)
{
    const uint32_t thread = lb_number_of(player);
    if (can_go_on(player))
        add(moves, (struct lb_move){thread, LB_GO, preempts, NULL});
    if (player->status == LB_INSIDE)
        add(moves, (struct lb_move){thread, LB_UNLOCK, preempts, NULL});
    /* Players that have done nothing yet are all alike, so only the first of them may start. */
    if (!lb_is_in_call(player) && lb_world.left.calls && thread < LB_HISTORY_THREADS &&
        thread <= lb_world.left.players_used)
        for (enum lb_action call = 0; call < LB_UNLOCK; call++)
            if (may_call(call))
                add(moves, (struct lb_move){thread, call, preempts, NULL});
    /* A deadline that passes at any other time is first noticed at one of these. */
    if (player->deadline && (player->status != LB_PAUSED || player->minds_clock))
        add(moves, (struct lb_move){thread, LB_EXPIRE, preempts, NULL});
    const uint32_t disturbance = lb_world.left.disturbances ? lb_setup.request->disturbance : 0;
    if (disturbance && player->may_be_disturbed && can_go_on(player))
        add(moves,
            (struct lb_move){thread, (enum lb_action)__builtin_ctz(disturbance), preempts, NULL});
    if (player->status != LB_ASLEEP_IN_CALL || player->sleep.until <= lb_world.now)
        return;
    if (player->sleep.until - lb_world.now < 60 * LB_SECOND)
        add(moves, (struct lb_move){thread, LB_RING, true, NULL});
    if (disturbance >> LB_INTERRUPT & 1)
        add(moves, (struct lb_move){thread, LB_INTERRUPT, preempts, NULL});
}

/*
 * Switching away from a waiter costs no preemption when it begins to spin, or when it has come to
 * rest.
 */
static bool has_work_to_do(const struct lb_player *player)
{
    return player->status == LB_PAUSED ||
           (player->status == LB_SPINNING && player->spin.loops > 1 && can_go_on(player));
}

void lb_list_moves(struct lb_moves *moves)
{
    const uint32_t running = lb_world.turn.player;
    const uint32_t runnable = first_that_can_go_on();
    moves->count = 0;
    if (runnable == LB_NOBODY)
        add(moves, (struct lb_move){0, LB_INSIST, false, lb_world.left.probe});
    if (moves->count)
        return;
    if (lb_world.left.probe) {
        continue_probe(moves, runnable);
        return;
    }
    if (runnable == LB_NOBODY && !lb_world.left.calls)
        start_probes(moves);
    const bool is_busy = running != LB_NOBODY && has_work_to_do(&lb_world.players[running]);
    LB_EACH_PLAYER (player) {
        const bool preempts = is_busy && lb_number_of(player) != running;
        if (!preempts || lb_world.left.preemptions)
            add_moves_of(moves, player, preempts);
    }
    if (lb_world.turn.has_load_after_store)
        add(moves, (struct lb_move){running, LB_DELAY, true, NULL});
}

void lb_make_move(struct lb_move move)
{
    struct lb_allowance *left = &lb_world.left;
    left->preemptions -= move.is_preemption;
    left->disturbances -= lb_setup.request->disturbance >> move.action & 1;
    left->probe = move.probe;
    if (move.action < LB_UNLOCK && !move.probe) {
        left->calls--;
        left->players_used = left->calls ? LB_MAX(left->players_used, move.thread + 1) : 0;
        for (size_t i = 0; i < LB_COUNT(left->needed); i++)
            if (left->needed[i] >> move.action & 1)
                left->needed[i] = 0;
    }
    lb_play(move.thread, move.action, LB_TO_NEXT_PAUSE);
}
