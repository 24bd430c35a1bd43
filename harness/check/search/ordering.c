#include "check/search/ordering.h"

#include "check/search/missing_order.h"

enum { MOST_SECTIONS = 16 };

/* What a player's latest section, or its wait for readers, has to be judged by. */
struct duties {
    lb_sections section, awaited;
    /* The rest is for an optimistic read. It is judged only if it is accepted. */
    lb_sections unknown[LB_VIEWS];
    size_t events_at_start;
    lb_sections accepted; /* until the next writer has entered */
    uint64_t validated[LB_VIEWS];
    size_t events_at_retry;
};

struct sections {
    uint32_t count;
    uint8_t owners[MOST_SECTIONS];
    lb_sections of_side[LB_SIDES], ended;
    struct duties players[LB_PLAYERS];
};

static struct sections after_step[LB_MOST_STEPS + 1];

static struct sections *now(void)
{
    return &after_step[lb_world.steps];
}

void lb_order_step(void)
{
    if (!lb_setup.follows_orders)
        return;
    *now() = now()[-1];
    lb_start_events_of_step();
}

void lb_order_call(const struct lb_player *player)
{
    if (!lb_setup.follows_orders)
        return;
    struct duties *duties = &now()->players[lb_number_of(player)];
    const lb_sections ended = player->is_unlocking ? duties->section : 0;
    now()->ended |= ended;
    duties->awaited = player->call == LB_OUTWAIT ? now()->of_side[LB_READ] : 0;
    if (player->is_unlocking && player->call == LB_READ_BEGIN)
        duties->events_at_retry = lb_events_so_far().count;
    lb_note_calling(player, ended);
}

static lb_sections unknown_to(uint32_t player, enum lb_view view, lb_sections wanted)
{
    return wanted & (lb_sections)~lb_relation_now(view)->threads[player].known;
}

/* The latest of them makes the shortest story. */
static void judge(uint32_t player, const lb_sections unknown[LB_VIEWS], size_t events)
{
    if (!unknown[LB_PROVEN])
        return;
    const struct lb_events before = {lb_events_so_far().at, events};
    if (unknown[LB_POSSIBLE]) {
        const uint32_t number = 31 - (uint32_t)__builtin_clz(unknown[LB_POSSIBLE]);
        const lb_sections section = (lb_sections)(1U << number);
        struct lb_missing_order *missing = &lb_setup.report->missing;
        if (lb_find_missing_order(before, player, section, missing)) {
            missing->earlier_side = now()->of_side[LB_READ] & section ? LB_READ : LB_WRITE;
            lb_find_fault(LB_UNORDERED, player, now()->owners[number]);
        }
    }
    lb_note_unreported_order(before, player);
}

/*
 * An accepted read must not have seen what the next writer writes. Either it happens before that
 * writer, or seeing the data implies seeing the writer's mark, which takes a fence on each side
 * (Boehm, "Can seqlocks get along with programming language memory models?", 2012).
 */
static void judge_accepted_reads(uint32_t writer)
{
    for (uint32_t reader = 0; reader < LB_PLAYERS; reader++) {
        struct duties *duties = &now()->players[reader];
        bool is_safe[LB_VIEWS];
        for (enum lb_view view = 0; view < LB_VIEWS; view++)
            is_safe[view] = !unknown_to(writer, view, duties->accepted) ||
                            duties->validated[view] &
                                lb_relation_now(view)->threads[writer].stored_before_fence;
        if (!is_safe[LB_POSSIBLE] &&
            lb_find_missing_fence(duties->events_at_retry, reader, duties->validated[LB_POSSIBLE],
                                  writer, &lb_setup.report->missing))
            lb_find_fault(LB_UNFENCED, writer, reader);
        if (!is_safe[LB_PROVEN])
            lb_note_unreported_order(lb_events_so_far(), writer);
        duties->accepted = 0;
    }
}

static lb_sections conflicts_of(const struct lb_player *player)
{
    const lb_sections *of_side = now()->of_side;
    const bool is_writer = lb_side_of(player->call) == LB_WRITE;
    if (player->call == LB_OUTWAIT)
        return now()->players[lb_number_of(player)].awaited;
    if (lb_keeps_versions(lb_kind_of(lb_setup.type)))
        return is_writer ? of_side[LB_WRITE] : 0;
    return of_side[LB_WRITE] | (is_writer ? of_side[LB_READ] : 0);
}

void lb_order_entry(const struct lb_player *player)
{
    if (!lb_setup.follows_orders)
        return;
    const uint32_t number = lb_number_of(player);
    struct duties *duties = &now()->players[number];
    for (enum lb_view view = 0; view < LB_VIEWS; view++)
        duties->unknown[view] = unknown_to(number, view, conflicts_of(player) & now()->ended);
    duties->events_at_start = lb_events_so_far().count;
    if (player->call != LB_READ_BEGIN)
        judge(number, duties->unknown, duties->events_at_start);
    if (player->call == LB_OUTWAIT)
        return;
    if (lb_side_of(player->call) == LB_WRITE)
        judge_accepted_reads(number);
    if (now()->count == MOST_SECTIONS)
        lb_cannot_search("a history is too long");
    duties->section = (lb_sections)(1U << now()->count);
    now()->owners[now()->count++] = (uint8_t)number;
    if (player->call != LB_READ_BEGIN)
        now()->of_side[lb_side_of(player->call)] |= duties->section;
}

void lb_order_acceptance(const struct lb_player *player)
{
    if (!lb_setup.follows_orders)
        return;
    const uint32_t number = lb_number_of(player);
    struct duties *duties = &now()->players[number];
    judge(number, duties->unknown, duties->events_at_start);
    duties->accepted = duties->section;
    for (enum lb_view view = 0; view < LB_VIEWS; view++)
        duties->validated[view] = lb_relation_now(view)->threads[number].loaded_after_fence;
}

uint64_t lb_hash_of_orders(void)
{
    if (!lb_setup.follows_orders || !lb_world.steps)
        return 0;
    uint64_t hash =
        lb_stir(now()->of_side[LB_READ] | (uint64_t)now()->of_side[LB_WRITE] << 16, now()->ended);
    for (const struct duties *duties = now()->players; duties < now()->players + LB_PLAYERS;
         duties++)
        hash =
            lb_stir(hash, (duties->section & (lb_sections)~now()->ended) |
                              (uint64_t)duties->awaited << 16 | (uint64_t)duties->accepted << 32 |
                              (uint64_t)duties->unknown[LB_POSSIBLE] << 48);
    for (enum lb_view view = 0; view < LB_VIEWS; view++)
        hash = lb_stir(hash, lb_hash_relation(lb_relation_now(view)));
    return hash;
}
