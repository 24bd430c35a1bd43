/* Where a module's file is, even if the program has changed its folder or root. */
#ifndef LB_PRELOAD_PROFILE_PATHS_H
#define LB_PRELOAD_PROFILE_PATHS_H

#include "preload/common/ledger.h"

/* Notes the program's file and folder. Call it at start-up, before a sandbox can forbid that. */
void lb_note_start_paths(void);
/* Fills the paths of a new module from the loader's name for it, which is "" for the program. */
void lb_write_paths(struct lb_module *module, const char *name);

#endif
