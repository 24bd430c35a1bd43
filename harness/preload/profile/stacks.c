#include "preload/profile/stacks.h"

#include <dlfcn.h>
#include <setjmp.h>
#include <string.h>
#include <unwind.h>

#include "preload/common/glibc.h"
#include "preload/profile/modules.h"
#include "support/compiler.h"
#include "support/seam.h"

enum { MOST_PROBES = 64, MOST_OWN_FRAMES = 12 };

static uint32_t unloads;
static LB_THREAD_LOCAL jmp_buf *end_of_walk;

/* Another module may get the same addresses, so the stacks that were known are known no more. */
LB_EXPORT int dlclose(void *handle)
{
    const int result = lb_find_glibc() ? lb_glibc.unload(handle) : -1;
    lb_add(&unloads, 1U, RELAXED);
    return result;
}

/*
 * The linker puts this in front of libgcc's search for an address's unwinding rules. Where there
 * are none, libgcc would read the code at that address. At the top of a fibre's stack that may be
 * any number, so the walk ends here instead. 32-bit Arm has another unwinder, which reads no code.
 */
#ifndef __arm__
const void *lb_real_find_rules(void *address, void *bases) __asm__("__real__Unwind_Find_FDE");
const void *lb_find_rules(void *address, void *bases) __asm__("__wrap__Unwind_Find_FDE");

const void *lb_find_rules(void *address, void *bases)
{
    const void *rules = lb_real_find_rules(address, bases);
    if (!rules && end_of_walk)
        longjmp(*end_of_walk, 1);
    return rules;
}
#endif

struct walk {
    uintptr_t caller;
    uint32_t own_frames;
    bool has_places; /* each return address was found where we would look for it again */
    struct lb_known_stack seen;
};

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    struct walk *walk = argument;
    const uintptr_t address = _Unwind_GetIP(context);
    if (walk->seen.count == 0 && address != walk->caller)
        return ++walk->own_frames < MOST_OWN_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
    if (!address)
        return _URC_END_OF_STACK;
    /* x86's call leaves the return address just below the caller's stack pointer. */
    const uintptr_t *place = (const uintptr_t *)_Unwind_GetCFA(context) - 1;
    walk->has_places &= *place == address;
    walk->seen.places[walk->seen.count] = place;
    walk->seen.addresses[walk->seen.count++] = address;
    return walk->seen.count < LB_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

/* However it ends, the frames so far are good. */
static LB_NOINLINE void unwind(struct walk *walk)
{
    jmp_buf end;
    end_of_walk = &end;
    if (setjmp(end) == 0)
        (void)_Unwind_Backtrace(add_frame, walk);
    end_of_walk = NULL;
}

/* Each address that matches names a function, and so the size of its frame and the next place. */
static bool is_current(const struct lb_known_stack *known, uintptr_t depth)
{
    if (known->depth != depth || known->unloads != lb_load(&unloads, RELAXED))
        return false;
    for (uint32_t i = 0; i < known->count; i++)
        if (*known->places[i] != known->addresses[i])
            return false;
    return true;
}

static struct lb_stack *enter(struct lb_ledger *ledger, const struct lb_known_stack *seen)
{
    uint64_t frames[LB_FRAMES] = {0};
    uint64_t hash = 0;
    for (uint32_t i = 0; i < seen->count; i++) {
        frames[i] = lb_frame_of(ledger, seen->addresses[i]);
        hash = lb_hash_in(hash, frames[i]);
    }
    for (uint64_t probe = 0; probe < MOST_PROBES; probe++) {
        struct lb_stack *stack = &ledger->stacks[(hash + probe) % LB_STACKS];
        bool is_new;
        if (!lb_claim_entry(&stack->hash, hash, &is_new))
            continue;
        if (is_new)
            memcpy(stack->frames, frames, sizeof(frames));
        return stack;
    }
    return NULL;
}

struct lb_stack *lb_current_stack(struct lb_ledger *ledger, struct lb_known_stack *known,
                                  uintptr_t caller)
{
    static LB_THREAD_LOCAL uint32_t remembered;
    /* Unwinding takes microseconds, which a program that makes a lock per object cannot afford. */
    const uintptr_t depth = (uintptr_t)__builtin_frame_address(0);
    for (size_t i = 0; known && i < LB_KNOWN_STACKS; i++)
        if (is_current(&known[i], depth))
            return &ledger->stacks[known[i].stack];
    struct walk walk = {.caller = caller, .has_places = true};
    unwind(&walk);
    if (walk.seen.count == 0)
        walk = (struct walk){.seen = {.count = 1, .addresses = {caller}}};
    struct lb_stack *stack = enter(ledger, &walk.seen);
    if (stack && known && walk.has_places) {
        walk.seen.depth = depth;
        walk.seen.unloads = lb_load(&unloads, RELAXED);
        walk.seen.stack = (uint16_t)(stack - ledger->stacks);
        known[remembered++ % LB_KNOWN_STACKS] = walk.seen;
    }
    return stack;
}
