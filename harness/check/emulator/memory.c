#include "check/emulator/memory.h"

#include "support/compiler.h"

enum { MOST_CHANGES = 1 << 24 };

struct change {
    volatile uint64_t *word;
    uint64_t before;
    uint64_t mask; /* the bytes that were written, since the others may be somebody else's */
};

static struct change *changes;
static struct lb_memory_state now;
static size_t hashed;

void lb_start_logging(void)
{
    changes = changes ? changes : LB_RESERVE(struct change, MOST_CHANGES);
    now.changes = hashed = 0;
}

bool lb_will_write(uint64_t address, uint64_t size)
{
    if (size / LB_WORD + 2 > MOST_CHANGES - now.changes)
        return false;
    for (uint64_t word = address & -LB_WORD; word < address + size; word += LB_WORD) {
        const uint64_t first = LB_MAX(word, address) - word;
        const uint64_t end = LB_MIN(word + LB_WORD, address + size) - word;
        changes[now.changes] =
            (struct change){.word = (volatile uint64_t *)word,
                            .before = lb_word_at(word),
                            .mask = UINT64_MAX << 8 * first & UINT64_MAX >> 8 * (LB_WORD - end)};
        now.changes++;
    }
    return true;
}

void lb_has_written(void)
{
    for (; hashed < now.changes; hashed++) {
        const struct change *change = &changes[hashed];
        now.hash ^= lb_stir((uintptr_t)change->word, change->before) ^
                    lb_stir((uintptr_t)change->word, *change->word);
    }
}

struct lb_memory_state lb_memory_now(void)
{
    return now;
}

uint64_t lb_changed_word(size_t change)
{
    return (uintptr_t)changes[change].word;
}

static void undo(const struct change *change)
{
    const uint64_t difference = (*change->word ^ change->before) & change->mask;
    /* A write that crashed is in the log too, and must not be tried again. */
    if (difference)
        *change->word ^= difference;
}

void lb_rewind_memory(struct lb_memory_state then)
{
    while (now.changes > then.changes)
        undo(&changes[--now.changes]);
    now = then;
    hashed = then.changes;
}

bool lb_revert_changes(size_t first, size_t end)
{
    if (end - first > MOST_CHANGES - now.changes)
        return false;
    while (end-- > first) {
        changes[now.changes] = changes[end];
        changes[now.changes++].before = *changes[end].word;
        undo(&changes[end]);
        lb_has_written();
    }
    return true;
}
