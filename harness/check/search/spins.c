#include "check/search/spins.h"

#include <string.h>

#include "check/search/patience.h"
#include "check/search/sharing.h"

enum { MOST_LOOKS = 1 << 16, MOST_ENDLESS = 256, FIRST_OF_SCAN = 2, LONG_SCAN = 100 };
/* What these cost us, in instructions. */
enum { LOOKS_PER_WORK = 16, WORK_PER_SCANNED_WORD = 8 };
/*
 * A loop that counts in shared memory never repeats a state, and two such loops could keep each
 * other running for ever.
 */
enum { MOST_VALUES = 3, MOST_RETURNS = 8 };

/* Each turn adds to this list, so going back to a state only has to restore its count. */
static struct lb_look looks[MOST_LOOKS];
static uint64_t endless[MOST_ENDLESS];
static size_t endless_count;

struct lb_look lb_look_at(const struct lb_player *player, uint64_t address)
{
    const uint64_t depth =
        lb_setup.players[lb_number_of(player)].stack_top - player->registers.general[LB_RSP];
    return (struct lb_look){
        .code = lb_stir(lb_stir(player->registers.next, depth + player->registers.is_midway),
                        player->place.site),
        .address = address,
        .value = address ? lb_word_at(address) : 0};
}

const struct lb_look *lb_earlier_look(struct lb_look look)
{
    uint32_t values = 0;
    lb_setup.report->work += (lb_world.turn.looks - lb_world.turn.first_look) / LOOKS_PER_WORK;
    for (size_t i = lb_world.turn.looks; i-- > lb_world.turn.first_look;)
        if (looks[i].code == look.code && looks[i].address == look.address &&
            (looks[i].value == look.value || ++values == MOST_VALUES))
            return &looks[i];
    return NULL;
}

bool lb_is_deep_in_scan(struct lb_look look)
{
    uint32_t others = 0;
    lb_setup.report->work += WORK_PER_SCANNED_WORD;
    for (size_t i = lb_world.turn.first_look; i < lb_world.turn.looks; i++)
        others += looks[i].code == look.code && looks[i].address != look.address;
    return others >= FIRST_OF_SCAN && !lb_is_used_by_readers(look.address);
}

void lb_note_look(struct lb_look look)
{
    if (lb_world.turn.looks == MOST_LOOKS)
        lb_cannot_search("it uses too much shared memory");
    looks[lb_world.turn.looks++] = look;
    lb_setup.report->has_long_scan |= lb_world.turn.looks - lb_world.turn.first_look > LONG_SCAN;
}

static uint64_t hash_of_watched(const struct lb_spin *spin)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < LB_MOST_WATCHED && spin->watched[i]; i++)
        hash = lb_stir(hash, lb_word_at(spin->watched[i]));
    return hash;
}

static void watch(struct lb_spin *spin, uint64_t word)
{
    size_t i = 0;
    while (i + 1 < LB_MOST_WATCHED && spin->watched[i] && spin->watched[i] != word)
        i++;
    spin->watched[i] = word;
}

/* The same loop gets another limit while it waits for a holder, so that is part of its identity. */
static uint64_t loop_of(const struct lb_player *player)
{
    return player->spin.code + lb_waits_for_holder(player);
}

void lb_forget_endless_loops(void)
{
    endless_count = 0;
}

void lb_start_spinning(struct lb_player *player, const struct lb_look *first)
{
    struct lb_spin *spin = &player->spin;
    player->status = LB_SPINNING;
    memset(spin->watched, 0, sizeof(spin->watched));
    for (const struct lb_look *look = first; look < looks + lb_world.turn.looks; look++)
        if (look->address)
            watch(spin, look->address & -LB_WORD);
    spin->seen = hash_of_watched(spin);
    spin->loops++;
    spin->code = first->code;
    spin->is_endless = false;
    const uint64_t loop = loop_of(player);
    for (size_t i = 0; i < endless_count; i++)
        spin->is_endless |= endless[i] == loop;
}

void lb_note_endless(struct lb_player *player)
{
    if (endless_count < MOST_ENDLESS)
        endless[endless_count++] = loop_of(player);
    player->status = LB_SPINNING;
    player->spin.is_endless = true;
    player->spin.seen = hash_of_watched(&player->spin);
}

bool lb_has_news(const struct lb_player *player)
{
    return player->spin.returns < MOST_RETURNS &&
           hash_of_watched(&player->spin) != player->spin.seen;
}
