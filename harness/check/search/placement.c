#include "check/search/placement.h"

#include "check/search/calls.h"
#include "check/search/sharing.h"
#include "check/search/turn.h"
#include "measuring/process/child.h"

enum { FIRST_TRIES = 8, TRIES_PER_BATCH = 1024, MOST_INSTRUCTIONS = 5000, MOST_WORDS = 16 };

/* The words that a read lock writes, other than in the lock and in what is the thread's own. */
struct footprint {
    uint64_t words[MOST_WORDS], sum;
    size_t count;
};

static void call(struct lb_player *player, uintptr_t function)
{
    if (!function)
        return;
    lb_world.steps = 1;
    lb_give_turn(player);
    lb_start_unjudged_call(player, function);
    lb_run(player, MOST_INSTRUCTIONS);
    if (lb_is_in_call(player))
        lb_cannot_search("a call takes too long");
}

static bool is_foreign(uint64_t word, uint32_t number)
{
    return word - lb_setup.lock >= lb_setup.type->size &&
           word - lb_setup.players[number].thread_state >= lb_setup.type->thread_size &&
           !lb_is_on_stack(number, word);
}

/* It is that of a second read, since the first may only switch the table on. */
static struct footprint footprint_of(uint32_t number)
{
    const struct lb_lock_type *type = lb_setup.type;
    struct lb_player *player = &lb_world.players[number];
    const struct lb_world world = lb_world;
    const struct lb_memory_state memory = lb_memory_now();
    call(player, (uintptr_t)type->init);
    call(player, (uintptr_t)type->attach);
    call(player, (uintptr_t)type->read_lock);
    call(player, (uintptr_t)type->read_unlock);
    size_t change = lb_memory_now().changes;
    call(player, (uintptr_t)type->read_lock);
    struct footprint footprint = {0};
    for (; change < lb_memory_now().changes && footprint.count < MOST_WORDS; change++) {
        if (is_foreign(lb_changed_word(change), number)) {
            footprint.words[footprint.count++] = lb_changed_word(change);
            footprint.sum += lb_changed_word(change);
        }
    }
    lb_rewind_memory(memory);
    lb_world = world;
    return footprint;
}

static uint64_t score_of(const struct footprint *first, enum lb_start start)
{
    if (start != LB_IN_ONE_SLOT)
        return start == LB_IN_LAST_SLOT ? first->sum : ~first->sum;
    const struct footprint second = footprint_of(1);
    uint64_t common = 0;
    for (size_t i = 0; i < first->count * second.count; i++)
        common += first->words[i / second.count] == second.words[i % second.count];
    return common;
}

struct lb_placement lb_find_placement(struct lb_placement first, enum lb_start start)
{
    struct lb_placement best = first;
    uint64_t best_score = 0;
    uint64_t first_sum = 0;
    bool varies = false;
    for (uint64_t n = 0; n < LB_PLACEMENTS && (varies || n < FIRST_TRIES); n++) {
        if (n % TRIES_PER_BATCH == 0) {
            lb_sign_of_life(0);
            lb_forget_sharing(); /* or all these locks would fill its table */
        }
        const struct lb_placement tried = {
            .lock = first.lock + n * LB_CACHE_LINE,
            .thread_state = first.thread_state ? first.thread_state + n * LB_CACHE_LINE : 0};
        lb_setup.lock = tried.lock;
        lb_setup.players[1].thread_state = tried.thread_state;
        const struct footprint footprint = footprint_of(0);
        const uint64_t score = score_of(&footprint, start);
        first_sum = n ? first_sum : footprint.sum;
        varies |= footprint.sum != first_sum;
        best = score > best_score ? tried : best;
        best_score = LB_MAX(score, best_score);
    }
    return varies ? best : (struct lb_placement){0};
}
