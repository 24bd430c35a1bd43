/* Names for return addresses. With libdw they are functions, files and lines; without, offsets. */
#ifndef LB_PROGRAM_SYMBOLS_H
#define LB_PROGRAM_SYMBOLS_H

#include "format/profile.h"
#include "preload/common/ledger.h"

/*
 * Names the frames of a stack, inlined ones included. It reads only local files, and cannot
 * fail.
 */
lb_site lb_name_stack(const struct lb_ledger *ledger, const struct lb_stack *stack);
/* The same for an instruction of this process. One run of lockbench must not use both. */
lb_site lb_name_own_code(uint64_t address);
/* The function that a library of this process exports at that address, or NULL. */
const char *lb_exported_name(uint64_t address);
/* Frees what naming has kept. Adds notes on why any frames have no name. */
void lb_finish_naming(lb_strings *notes);

#endif
