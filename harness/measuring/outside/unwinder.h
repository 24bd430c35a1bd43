/* Unwinds snapshots through libdw, which must be loaded. Its memory is bounded. */
#ifndef LB_OUTSIDE_UNWINDER_H
#define LB_OUTSIDE_UNWINDER_H

#include "format/profile.h"
#include "measuring/outside/code_map.h"
#include "measuring/outside/snapshot.h"

/* The frame of code that has no file, such as a JIT compiler's. A stack ends there. */
#define LB_GENERATED_FRAME UINT64_C(1)

struct lb_unwound {
    uint64_t frames[LB_FRAMES]; /* as in the ledger's stacks */
    /* Where the return addresses lay, from the stack pointer on; and what they were. */
    uint64_t offsets[LB_FRAMES], addresses[LB_FRAMES];
    size_t returns;
    bool ends_in_generated_code;
    bool is_in_preload; /* in a call of the profiling library, whose frames are left out */
};

struct lb_unwinder;

/* Makes one. */
struct lb_unwinder *lb_new_unwinder(void);
/* Takes a process's map over, and keeps it while it is among the latest few. */
void lb_keep_code_map(struct lb_unwinder *unwinder, struct lb_code_map map);
/* Unwinds a stack. Returns false if the map of that hash is not kept. */
bool lb_unwind(struct lb_unwinder *unwinder, uint64_t map_hash, const struct lb_snapshot *snapshot,
               struct lb_unwound *unwound);
/* Ends the unwinding, and returns the LB_MODULES modules that frames refer to. */
const struct lb_module *lb_end_unwinding(struct lb_unwinder *unwinder);

#endif
