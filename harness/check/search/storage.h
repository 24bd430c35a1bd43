/* The memory that goes when the lock is freed: its own bytes, and the blocks that destroy frees. */
#ifndef LB_SEARCH_STORAGE_H
#define LB_SEARCH_STORAGE_H

#include "check/search/world.h"

/* Notes a block that destroy would free now. */
void lb_note_freed(struct lb_access block);
/* Whether destroy has been seen to free anything. */
bool lb_has_blocks(void);
/* Whether an address is in the lock, or in a block that destroy has ever freed. */
bool lb_is_storage(uint64_t address);
/* Judges an access that an unlocking player is about to make to such an address. */
void lb_note_touch(const struct lb_player *player, uint64_t address);

#endif
