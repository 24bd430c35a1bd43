/* From the stacks of the ledger, or of the watcher, to a profile's frames and modules. */
#ifndef LB_PROGRAM_FRAMES_H
#define LB_PROGRAM_FRAMES_H

#include "base/json.h"
#include "format/profile.h"

struct lb_frames {
    struct lb_profile *profile;
    const struct lb_module *source; /* the LB_MODULES that the stacks refer to */
    size_t first;                   /* the number of frames that the profile had before */
    json_t *numbers;
    uint32_t modules[LB_MODULES + 1]; /* each one's number in the profile, as a frame gives it */
};

/* Starts to add frames to a profile. */
struct lb_frames lb_begin_frames(struct lb_profile *profile, const struct lb_module source[]);
/* Such a stack as one of the profile. */
lb_numbers lb_frames_of(struct lb_frames *frames, const struct lb_stack *stack);
/* The stack of just one return address, which a thread never got to look up. It is empty for 0. */
lb_numbers lb_frames_at(struct lb_frames *frames, uintptr_t address);

#endif
