/* Names for return addresses. With libdw they are functions, files and lines; without, offsets. */
#ifndef LB_PROGRAM_SYMBOLS_H
#define LB_PROGRAM_SYMBOLS_H

#include "format/profile.h"

/*
 * Names a profile's frames, inlined functions included. It reads only local files, and cannot fail.
 * Returns notes on why any have no name, for a profile that is kept in `folder`.
 */
lb_strings lb_name_frames(struct lb_profile *profile, const char *folder);
/* Names an instruction of this process. One run of lockbench must not use both. */
lb_site lb_name_own_code(uint64_t address);
/* The function that a library of this process exports at that address, or NULL. */
const char *lb_exported_name(uint64_t address);

#endif
