#include "check/search/explore.h"

#include <string.h>

#include "check/search/choices.h"
#include "check/search/ordering.h"
#include "check/search/sharing.h"
#include "measuring/process/child.h"

/* A move costs about as much as this many instructions. */
enum { WORK_PER_MOVE = 20, WORK_PER_SIGN_OF_LIFE = 100000 };
/* An entry of `met` is a state's hash, with the preemptions that were left in its low bits. */
enum { PREEMPTION_BITS = 7, ENTRIES_PER_BUCKET = 8, WORK_PER_ENTRY = 100, MOST_ENTRIES = 1 << 25 };

struct bounds {
    uint8_t calls, preemptions;
};

/* Roughly by cost. So the first fault that is found has about the shortest history. */
static const struct bounds levels[] = {
    {1, 0}, {2, 0}, {2, 1}, {2, 2}, {3, 0}, {3, 1}, {3, 2}, {2, 4}, {4, 0}, {4, 1}, {3, 3}, {4, 2},
    {5, 1}, {4, 3}, {3, 5}, {5, 2}, {6, 1}, {4, 4}, {5, 3}, {6, 2}, {7, 1}, {5, 4}, {6, 3}, {7, 2}};
/* Only a thorough search goes beyond these, however small the lock. */
enum { USUAL_LEVELS = 14 };
/* How many levels it takes to reach two calls with no preemption, and with one. */
enum { LEVELS_TO_TWO_CALLS = 2, LEVELS_TO_PREEMPTION = 3 };

/* A state with moves that are still to be tried. */
struct fork {
    struct lb_world world;
    struct lb_memory_state memory;
    struct lb_moves moves;
    size_t tried;
};

static struct fork start, *forks;
static uint64_t *met;
static size_t buckets;
static uint64_t pass; /* in every hash, so that `met` need not be emptied between passes */

static uint64_t hash_of_player(const struct lb_player *player)
{
    uint64_t hash = lb_stir(player->delayed_hash,
                            player->status | player->cpu << 8 |
                                (player->is_nested ? 1U + lb_side_of(player->outer) : 0) << 16);
    if (player->status == LB_OUTSIDE)
        return hash;
    uint32_t ahead = 0;
    LB_EACH_PLAYER (other)
        ahead +=
            other->sleep.futex == player->sleep.futex && other->sleep.order < player->sleep.order;
    const bool is_inside = player->status == LB_INSIDE;
    const bool is_try = !is_inside && !player->is_unlocking && lb_is_try(player->call);
    /* How a holder got in no longer matters. */
    const uint32_t call = (is_inside || player->is_unlocking) && player->call < LB_READ_BEGIN
                              ? (uint32_t)lb_side_of(player->call)
                              : (uint32_t)player->call;
    const uint8_t facts[] = {(uint8_t)call,
                             (uint8_t)ahead,
                             (uint8_t)player->overlaps,
                             (uint8_t)player->predecessors,
                             (uint8_t)player->refusals,
                             player->deadline > lb_world.now,
                             player->sleep.until > lb_world.now,
                             is_try && player->is_alone};
    uint64_t packed = 0;
    for (size_t i = 0; i < LB_COUNT(facts); i++)
        packed = packed << 8 | facts[i];
    hash = lb_stir(lb_stir(hash, packed),
                   player->registers_hash ^ lb_stir(player->ticket, player->data_seen));
    return player->status == LB_SPINNING ? lb_stir(hash, player->spin.seen) : hash;
}

static uint64_t hash_of_world(void)
{
    const struct lb_allowance *left = &lb_world.left;
    const struct lb_player_turn *turn = &lb_world.turn;
    const bool turn_matters =
        turn->player != LB_NOBODY &&
        (lb_world.players[turn->player].status <= LB_SPINNING || turn->has_load_after_store);
    const uint64_t facts[] = {pass, lb_hash_of_orders(),
                              left->calls | left->disturbances << 8 | left->players_used << 16,
                              left->needed[0] | (uint64_t)left->needed[1] << 32,
                              (turn_matters ? turn->player : LB_NOBODY) | lb_world.heir << 8 |
                                  (uint32_t)turn->has_load_after_store << 16};
    uint64_t hash = lb_memory_now().hash;
    for (size_t i = 0; i < LB_COUNT(facts); i++)
        hash = lb_stir(hash, facts[i]);
    LB_EACH_PLAYER (player)
        hash = lb_stir(hash, hash_of_player(player));
    return hash;
}

/* A full bucket forgets a state, which then costs only the time to search it again. */
static bool is_new_state(void)
{
    const uint64_t hash = hash_of_world() & ~(uint64_t)PREEMPTION_BITS;
    const uint64_t entry = hash | lb_world.left.preemptions;
    uint64_t *bucket = &met[(hash >> 32) % buckets * ENTRIES_PER_BUCKET];
    size_t place = 0;
    while (place + 1 < ENTRIES_PER_BUCKET && (bucket[place] ^ hash) > PREEMPTION_BITS)
        place++;
    if ((bucket[place] ^ hash) <= PREEMPTION_BITS && bucket[place] >= entry)
        return false;
    for (; place > 0; place--)
        bucket[place] = bucket[place - 1];
    bucket[0] = entry;
    return true;
}

static void make_move(struct lb_move move)
{
    static uint64_t last_sign;
    lb_setup.report->work += WORK_PER_MOVE;
    if (lb_setup.report->work - last_sign >= WORK_PER_SIGN_OF_LIFE) {
        last_sign = lb_setup.report->work;
        lb_sign_of_life(0);
    }
    lb_make_move(move);
}

/* Depth first. Returns whether it tried everything. */
static bool try_all_histories(uint64_t budget, bool may_thin)
{
    struct lb_search_report *report = lb_setup.report;
    bool is_whole = true;
    pass++;
    for (size_t depth = 0; report->work < budget;) {
        struct fork *fork = &forks[depth];
        lb_list_moves(&fork->moves);
        if (lb_world.steps == LB_MOST_STEPS) {
            if (may_thin && report->has_long_scan)
                return false;
            is_whole = false;
        } else if (fork->moves.count == 1) {
            make_move(fork->moves.at[0]);
            continue;
        } else if (fork->moves.count > 1 && is_new_state()) {
            fork->world = lb_world;
            fork->memory = lb_memory_now();
            fork->tried = 1;
            depth++;
            make_move(fork->moves.at[0]);
            continue;
        }
        report->histories++;
        while (depth > 0 && forks[depth - 1].tried == forks[depth - 1].moves.count)
            depth--;
        if (depth == 0)
            return is_whole;
        fork = &forks[depth - 1];
        lb_world = fork->world;
        lb_rewind_memory(fork->memory);
        make_move(fork->moves.at[fork->tried++]);
    }
    return false;
}

/*
 * Tries `most` levels, as far as the budget goes. Returns whether it completed the first `least`.
 */
static bool try_levels(uint32_t calls, size_t least, size_t most)
{
    const struct lb_search_request *request = lb_setup.request;
    struct lb_search_report *report = lb_setup.report;
    memset(report->depths, 0, sizeof(report->depths));
    for (size_t i = 0; i < most;) {
        const struct bounds level = levels[i];
        const uint64_t budget =
            LB_MAX(request->budget, i < least ? request->budget_for_least_bounds : 0);
        const size_t known = lb_shared_words();
        lb_world = start.world;
        lb_rewind_memory(start.memory);
        lb_world.left = (struct lb_allowance){.calls = level.calls,
                                              .preemptions = level.preemptions,
                                              .disturbances = request->disturbance != 0,
                                              .needed = {request->needed[0], request->needed[1]},
                                              .callable = calls};
        const bool may_thin = i < least && !report->lessons.thins_scans;
        const bool is_whole = try_all_histories(budget, may_thin);
        if (report->work >= budget || (!is_whole && may_thin && report->has_long_scan))
            return i >= least;
        /* A word that turned out to be shared is a place to pause that was passed over. */
        if (lb_shared_words() != known && level.preemptions)
            continue;
        if (is_whole)
            report->depths[level.calls] = level.preemptions + 1;
        i++;
    }
    return report->depths[levels[least - 1].calls] > levels[least - 1].preemptions;
}

/* Returns whether it completed the least bounds. */
static bool try_all_levels(void)
{
    const struct lb_search_request *request = lb_setup.request;
    const size_t least = request->needs_preemption ? LEVELS_TO_PREEMPTION : LEVELS_TO_TWO_CALLS;
    const size_t most = request->is_thorough ? LB_COUNT(levels) : USUAL_LEVELS;
    if (!(request->calls & request->optional))
        return try_levels(request->calls, least, most);
    return try_levels(request->calls & ~request->optional, least, least) &&
           try_levels(request->calls, LEVELS_TO_TWO_CALLS, most);
}

void lb_explore(void)
{
    struct lb_search_report *report = lb_setup.report;
    start.world = lb_world;
    start.memory = lb_memory_now();
    forks = LB_RESERVE(struct fork, LB_MOST_STEPS + 1);
    buckets = LB_MIN(lb_setup.request->budget / WORK_PER_ENTRY, (uint64_t)MOST_ENTRIES) /
              ENTRIES_PER_BUCKET;
    met = LB_RESERVE(uint64_t, ++buckets * ENTRIES_PER_BUCKET);
    report->falls_short = !try_all_levels();
    if (report->falls_short && report->has_long_scan && !report->lessons.thins_scans) {
        report->lessons.thins_scans = true;
        report->work = 0;
        report->falls_short = !try_all_levels();
    }
}
