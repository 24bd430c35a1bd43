#include "check/search/sharing.h"

#include <sys/mman.h>

#include "support/must.h"

enum { SLOTS = 1 << 18, FEW_WORDS = 64 };

struct use {
    uint64_t word;
    uint32_t players;
    bool is_written, is_shared, has_reader;
};

static struct use *uses;
static size_t used_words, shared_words, readers_words; /* the last are shared too */

void lb_forget_sharing(void)
{
    uses = uses ? uses : LB_RESERVE(struct use, SLOTS);
    LB_MUST_SYS(madvise(uses, SLOTS * sizeof(*uses), MADV_DONTNEED)); /* It reads as zeros then. */
    used_words = shared_words = readers_words = 0;
}

static struct use *use_of(uint64_t word)
{
    /* Neighbours stay neighbours, for the sake of the cache. */
    size_t slot = (word / LB_WORD + (word >> 16) * 4099) % SLOTS;
    while (LB_UNLIKELY(uses[slot].word != word)) {
        if (uses[slot].word)
            slot = (slot + 8191) % SLOTS;
        else if (used_words++ < SLOTS / 2)
            uses[slot].word = word;
        else
            lb_cannot_search("it uses too much memory");
    }
    return &uses[slot];
}

bool lb_note_access(const struct lb_player *user, struct lb_access access, bool is_write)
{
    const uint32_t player = lb_number_of(user);
    bool is_shared = false;
    for (uint64_t word = access.address & -LB_WORD;
         access.size && word < access.address + access.size; word += LB_WORD) {
        struct use *use = use_of(word);
        const bool was_counted = use->is_shared && use->has_reader;
        if (!use->is_shared) {
            use->players |= 1U << player;
            use->is_written |= is_write;
            use->is_shared = use->is_written && use->players != 1U << player;
            shared_words += use->is_shared;
        }
        use->has_reader |= lb_side_of(user->call) == LB_READ;
        readers_words += use->is_shared && use->has_reader && !was_counted;
        is_shared |= use->is_shared;
    }
    return is_shared;
}

bool lb_is_used_by_readers(uint64_t address)
{
    return readers_words <= FEW_WORDS && use_of(address & -LB_WORD)->has_reader;
}

size_t lb_shared_words(void)
{
    return shared_words;
}
