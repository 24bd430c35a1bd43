#include "measuring/program/frames.h"

#include <inttypes.h>

static const uint64_t address_mask = (UINT64_C(1) << LB_FRAME_ADDRESS_BITS) - 1;

struct lb_frames lb_begin_frames(struct lb_profile *profile, const struct lb_module source[])
{
    return (struct lb_frames){.profile = profile,
                              .source = source,
                              .first = profile->frames.count,
                              .numbers = lb_json_keep(json_object())};
}

static uint32_t add_frame(struct lb_frames *frames, uint64_t frame)
{
    struct lb_profile *profile = frames->profile;
    const size_t number =
        frames->first + lb_number_of(frames->numbers, lb_format("%" PRIx64, frame));
    if (number < profile->frames.count)
        return (uint32_t)number;
    const size_t named = (size_t)(frame >> LB_FRAME_ADDRESS_BITS);
    const size_t module = named <= LB_MODULES ? named : 0;
    if (module && !frames->modules[module] && profile->modules.count < LB_MODULES) {
        LB_PUSH(profile->modules, frames->source[module - 1]);
        frames->modules[module] = (uint32_t)profile->modules.count;
    }
    LB_PUSH(profile->frames, ((struct lb_stack_frame){.module = frames->modules[module],
                                                      .address = frame & address_mask}));
    return (uint32_t)number;
}

lb_numbers lb_frames_of(struct lb_frames *frames, const struct lb_stack *stack)
{
    lb_numbers numbers = {0};
    for (size_t i = 0; i < LB_FRAMES && stack->frames[i]; i++)
        LB_PUSH(numbers, add_frame(frames, stack->frames[i]));
    return numbers;
}

lb_numbers lb_frames_at(struct lb_frames *frames, uintptr_t address)
{
    struct lb_stack stack = {.frames = {address & address_mask}};
    size_t matches = 0;
    for (uint64_t i = 0; i < LB_MODULES; i++) {
        const struct lb_module *module = &frames->source[i];
        if (address < module->code_start || address >= module->code_end)
            continue;
        /* Two programs may have had their code at one address, and then it stays a number. */
        stack.frames[0] = matches++ ? address & address_mask
                                    : (i + 1) << LB_FRAME_ADDRESS_BITS | (address - module->bias);
    }
    return lb_frames_of(frames, &stack);
}
