#include "check/search/storage.h"

enum { MOST_BLOCKS = 4096, BITS = 64 };

/*
 * lb_world.freed has a bit for each block that the next owner's destroy would free. Beyond 64,
 * blocks share bits.
 */
static struct lb_access blocks[MOST_BLOCKS];
static size_t block_count;

static size_t block_at(uint64_t address)
{
    size_t i = 0;
    while (i < block_count && address - blocks[i].address >= blocks[i].size)
        i++;
    return i;
}

void lb_note_freed(struct lb_access block)
{
    const size_t i = block_at(block.address);
    if (i == MOST_BLOCKS)
        return;
    block_count += i == block_count;
    blocks[i] = block;
    lb_world.freed |= UINT64_C(1) << i % BITS;
}

bool lb_has_blocks(void)
{
    return block_count > 0;
}

static bool is_in_lock(uint64_t address)
{
    return address - lb_setup.lock < lb_setup.type->size;
}

bool lb_is_storage(uint64_t address)
{
    return is_in_lock(address) || block_at(address) < block_count;
}

void lb_note_touch(const struct lb_player *player, uint64_t address)
{
    if (lb_world.heir == LB_NOBODY ||
        !(is_in_lock(address) || lb_world.freed >> block_at(address) % BITS & 1))
        return;
    if (lb_setup.type->traits & LB_FREE_AFTER_UNLOCK)
        lb_find_fault(LB_LATE_TOUCH, lb_number_of(player), lb_world.heir);
    lb_setup.report->touches_late = true;
}
