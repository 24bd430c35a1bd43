/* The `lock` of a race's row, which says what was put under the program's rwlocks and mutexes. */
#ifndef LB_FORMAT_SWAP_H
#define LB_FORMAT_SWAP_H

#include <stdbool.h>

#include "preload/common/board.h"

struct lb_lock_swap {
    const char *under[LB_TARGETS]; /* a lock's name, or NULL where the program keeps its own */
};

/* "native", "NAME", "mutex:NAME" or "NAME+mutex:NAME". */
const char *lb_swap_name(struct lb_lock_swap swap);
/* The reverse. */
struct lb_lock_swap lb_swap_named(const char *name);
/* The flags that make `exec` do that swap, quoted for a shell. */
const char *lb_swap_flags(struct lb_lock_swap swap);
/* Whether it is anything but `native`. */
bool lb_swaps_any(struct lb_lock_swap swap);

#endif
