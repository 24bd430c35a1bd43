/*
 * A log of what emulated code writes, so that it can be undone, and a hash of the result. That code
 * works on the real memory of the process, heap included. So while it is in use, our own code must
 * not call malloc: an undo would tear up the heap.
 */
#ifndef LB_EMULATOR_MEMORY_H
#define LB_EMULATOR_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/reserve.h"
#include "support/hash.h"

/* Memory is tracked in aligned words of this many bytes. */
#define LB_WORD UINT64_C(8)

struct lb_memory_state {
    size_t changes;
    uint64_t hash;
};

/* The aligned word that an address is in. */
static inline uint64_t lb_word_at(uint64_t address)
{
    return *(const volatile uint64_t *)(address & -LB_WORD);
}

/* Makes the log, or empties it: what has been written so far then stays. */
void lb_start_logging(void);
/* Call this before writing. Returns false if the log is full. */
bool lb_will_write(uint64_t address, uint64_t size);
/* Call this after writing, and before the next write. */
void lb_has_written(void);

/* How far the log has come. */
struct lb_memory_state lb_memory_now(void);
/* The address of the word that an entry of the log is about. */
uint64_t lb_changed_word(size_t change);
/* Undoes every write since then, and forgets them. */
void lb_rewind_memory(struct lb_memory_state then);
/*
 * Undoes a stretch of the log by further writes. Reverting those in turn does the stretch again.
 * Returns false if the log is full.
 */
bool lb_revert_changes(size_t first, size_t end);

#endif
