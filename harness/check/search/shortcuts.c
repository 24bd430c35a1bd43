#include "check/search/shortcuts.h"

#include <sys/syscall.h>

#include "check/search/buffer.h"
#include "check/search/code.h"
#include "check/search/sharing.h"

enum { SLOTS = 1 << 12, MOST_SHORTCUTS = 1 << 16, MOST_WORDS = 1 << 22, MOST_CANDIDATES = 8 };
enum { PLACES = 1 << 15, MOST_WORDS_OF_ONE = PLACES / 2 };
/*
 * Anything shorter is not worth keeping. Checking this many words costs as much as an instruction.
 */
enum { FEWEST_INSTRUCTIONS = 256, WORDS_PER_INSTRUCTION = 8 };

struct word {
    uint64_t address, before, after;
    bool is_written;
};

struct shortcut {
    uint64_t key;
    const struct shortcut *older;
    size_t first_word, end_word;
    uint32_t instructions;
    uint64_t clock_ns, spent_ns, stack_low;
    bool has_fence;
    struct lb_registers registers;
    struct lb_place place;
};

bool lb_is_recording;
static struct shortcut *shortcuts, draft;
static const struct shortcut *slots[SLOTS];
static struct word *words;
static size_t shortcut_count, word_count;
/* A hash table of where in `words` the draft has each word. Entries of other drafts are free. */
static struct place {
    uint64_t draft;
    size_t word;
} places[PLACES];
static uint64_t drafts;

static bool fits(const struct shortcut *shortcut)
{
    size_t i = shortcut->first_word;
    while (i < shortcut->end_word && lb_word_at(words[i].address) == words[i].before)
        i++;
    lb_setup.report->work += (i - shortcut->first_word) / WORDS_PER_INSTRUCTION;
    return i == shortcut->end_word;
}

static void take(const struct shortcut *shortcut, struct lb_player *player)
{
    for (size_t i = shortcut->first_word; i < shortcut->end_word; i++)
        if (words[i].is_written)
            lb_poke(words[i].address, &words[i].after, sizeof(words[i].after));
    player->registers = shortcut->registers;
    player->place = shortcut->place;
    player->spent_ns += shortcut->spent_ns;
    player->stack_low = LB_MIN(player->stack_low, shortcut->stack_low);
    lb_world.now += shortcut->clock_ns;
    if (shortcut->has_fence)
        lb_fence_turn();
}

uint32_t lb_try_shortcut(struct lb_player *player)
{
    /* Once the lock may have been freed, every access has to be seen. */
    if (lb_world.heir != LB_NOBODY)
        return 0;
    shortcuts = shortcuts ? shortcuts : LB_RESERVE(struct shortcut, MOST_SHORTCUTS);
    words = words ? words : LB_RESERVE(struct word, MOST_WORDS);
    /* An older shortcut might run past a word that has since turned out to be shared. */
    const uint64_t key = lb_stir(lb_hash_registers(&player->registers, NULL), lb_shared_words());
    const struct shortcut *candidate = slots[key % SLOTS];
    for (size_t n = 0; candidate && n < MOST_CANDIDATES; n++, candidate = candidate->older) {
        if (candidate->key == key && fits(candidate)) {
            take(candidate, player);
            return candidate->instructions;
        }
    }
    drafts++;
    draft = (struct shortcut){.key = key,
                              .first_word = word_count,
                              .end_word = word_count,
                              .clock_ns = lb_world.now,
                              .spent_ns = player->spent_ns};
    lb_is_recording = shortcut_count < MOST_SHORTCUTS && word_count < MOST_WORDS - PLACES &&
                      !lb_setup.is_rehearsal;
    return 0;
}

static void note_word(uint64_t address, bool is_written)
{
    size_t slot = lb_stir(0, address) % PLACES;
    while (places[slot].draft == drafts && words[places[slot].word].address != address)
        slot = (slot + 1) % PLACES;
    if (places[slot].draft != drafts) {
        places[slot] = (struct place){.draft = drafts, .word = draft.end_word};
        words[draft.end_word++] = (struct word){.address = address, .before = lb_word_at(address)};
    }
    words[places[slot].word].is_written |= is_written;
}

/*
 * It must depend on nothing but registers and memory, and leave no store for others to see late.
 * Where orders are followed, it must be no fence of any kind.
 */
static bool can_be_skipped(const struct lb_player *player, const struct lb_instruction *instruction)
{
    if (lb_setup.follows_orders &&
        (instruction->is_fence || instruction->is_half_fence ||
         instruction->region == LB_OTHER_LIBRARY ||
         (instruction->role == LB_ANNOUNCES && !player->registers.general[LB_RDI])))
        return false;
    if (instruction->effect == LB_CALLS_KERNEL)
        return player->registers.general[LB_RAX] == SYS_sched_yield;
    if (instruction->effect > LB_CALLS_KERNEL || instruction->uses_vectors ||
        instruction->is_repeated || draft.end_word - draft.first_word > MOST_WORDS_OF_ONE)
        return false;
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        const uint64_t address = lb_access_of(instruction, operand, &player->registers).address;
        if (operand->is_written && !instruction->is_fence &&
            !lb_is_on_stack(lb_number_of(player), address))
            return false;
        if (instruction->effect == LB_RETURNS && lb_word_at(address) == LB_RETURN_ADDRESS)
            return false;
    }
    return true;
}

void lb_extend_shortcut(const struct lb_player *player, const struct lb_instruction *instruction)
{
    if (!can_be_skipped(player, instruction)) {
        lb_end_shortcut(player);
        return;
    }
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        const struct lb_access access = lb_access_of(instruction, operand, &player->registers);
        for (uint64_t word = access.address & -LB_WORD;
             access.size && word < access.address + access.size; word += LB_WORD)
            note_word(word, operand->is_written);
    }
    draft.instructions++;
    draft.has_fence |= instruction->is_fence || instruction->effect == LB_CALLS_KERNEL;
}

void lb_end_shortcut(const struct lb_player *player)
{
    const bool is_worth_keeping = lb_is_recording && draft.instructions >= FEWEST_INSTRUCTIONS;
    lb_is_recording = false;
    if (!is_worth_keeping)
        return;
    for (; word_count < draft.end_word; word_count++)
        words[word_count].after = lb_word_at(words[word_count].address);
    draft.clock_ns = lb_world.now - draft.clock_ns;
    draft.spent_ns = player->spent_ns - draft.spent_ns;
    draft.stack_low = player->stack_low;
    draft.registers = player->registers;
    draft.place = player->place;
    draft.older = slots[draft.key % SLOTS];
    shortcuts[shortcut_count] = draft;
    slots[draft.key % SLOTS] = &shortcuts[shortcut_count++];
}
