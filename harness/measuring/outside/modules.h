/*
 * The programs and libraries that stacks lead through. Their files stay open, so that they can be
 * named after the process has gone: a module's second path leads there.
 */
#ifndef LB_OUTSIDE_MODULES_H
#define LB_OUTSIDE_MODULES_H

#include "format/profile.h"
#include "measuring/outside/code_map.h"
#include "measuring/outside/snapshot.h"

struct lb_modules {
    size_t count;
    struct lb_module at[LB_MODULES];
    int files[LB_MODULES]; /* -1 for one that is out of reach */
};

/* The number of a mapping of the snapshot's process, or LB_MODULES if there is no room. */
size_t lb_module_of(struct lb_modules *modules, const struct lb_mapping *mapping,
                    const struct lb_snapshot *snapshot);
/* Clears those second paths, which mean nothing to a later run. */
void lb_forget_open_files(struct lb_profile *profile);

#endif
