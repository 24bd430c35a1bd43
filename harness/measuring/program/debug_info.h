/* What a module's symbols and debug information say. */
#ifndef LB_PROGRAM_DEBUG_INFO_H
#define LB_PROGRAM_DEBUG_INFO_H

#include "format/profile.h"

/* As the size of a module's build id: the file is not checked against one. */
#define LB_ANY_BUILD UINT32_MAX

/*
 * Appends the frames at an address of the ledger's `number`th module, innermost first: any inlined
 * functions, and then the real one. Functions are as the linker names them, and places are whole
 * paths; either is "" if it is unknown. It appends nothing if the file is gone or has changed.
 */
void lb_look_up(const struct lb_module *module, size_t number, uint64_t address, lb_site *frames);
/* Closes the modules' files. */
void lb_close_debug_info(void);

#endif
