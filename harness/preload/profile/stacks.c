#include "preload/profile/stacks.h"

#include <dlfcn.h>
#include <setjmp.h>
#include <string.h>
#include <unwind.h>

#include "preload/profile/modules.h"
#include "preload/profile/self.h"
#include "support/compiler.h"
#include "support/seam.h"

enum {
    MOST_PROBES = 64,
    MOST_STEPS = 100,
    SITE_FRAMES = 12,          /* With more, one lock's users would fill the table of groups. */
    UNWINDING_GAP_NS = 500000, /* between whole stacks, on average, for all threads together */
    UNWINDING_BURST = 256
};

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
    uint32_t steps;
    bool has_places; /* each return address was found where we would look for it again */
    struct lb_known_stack seen;
};

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    struct walk *walk = argument;
    struct lb_known_stack *seen = &walk->seen;
    const uintptr_t address = _Unwind_GetIP(context);
    const uintptr_t stack_pointer = _Unwind_GetCFA(context);
    if (!address || ++walk->steps > MOST_STEPS)
        return _URC_END_OF_STACK;
    if (seen->count > 1 || stack_pointer > seen->origin.stack_pointer) {
        /* x86's call leaves the return address just below the caller's stack pointer. */
        const uintptr_t *place = (const uintptr_t *)stack_pointer - 1;
        walk->has_places &= *place == address;
        seen->places[seen->count] = place;
        seen->addresses[seen->count++] = address;
    }
    return seen->count < seen->most ? _URC_NO_REASON : _URC_END_OF_STACK;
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
static bool is_current(const struct lb_known_stack *known, uintptr_t depth, struct lb_origin origin)
{
    if (known->depth != depth || known->origin.caller != origin.caller ||
        known->origin.stack_pointer != origin.stack_pointer ||
        known->unloads != lb_load(&unloads, RELAXED))
        return false;
    for (uint32_t i = 1; i < known->count; i++)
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

static bool may_unwind(void)
{
    const uint64_t now = lb_now();
    const uint64_t due = lb_load(&lb_ledger->next_unwinding_at, RELAXED);
    if (due > now + (uint64_t)UNWINDING_BURST * UNWINDING_GAP_NS)
        return false;
    lb_store(&lb_ledger->next_unwinding_at, LB_MAX(due, now) + UNWINDING_GAP_NS, RELAXED);
    return true;
}

static struct lb_stack *find_stack(struct lb_origin origin, uint8_t most)
{
    static LB_THREAD_LOCAL uint32_t remembered;
    struct lb_known_stack *known = lb_self.is_joint ? NULL : lb_self.account->known;
    /* Unwinding takes microseconds, which a program that makes a lock per object cannot afford. */
    const uintptr_t depth = (uintptr_t)__builtin_frame_address(0);
    for (size_t i = 0; known && i < LB_KNOWN_STACKS; i++)
        if (known[i].most == most && is_current(&known[i], depth, origin))
            return &lb_ledger->stacks[known[i].stack];
    struct walk walk = {.has_places = most == SITE_FRAMES || may_unwind(),
                        .seen = {.depth = depth,
                                 .origin = origin,
                                 .unloads = lb_load(&unloads, RELAXED),
                                 .count = 1,
                                 .most = most,
                                 .addresses = {origin.caller}}};
    if (walk.has_places)
        unwind(&walk);
    struct lb_stack *stack = enter(lb_ledger, &walk.seen);
    if (stack && known && walk.has_places) {
        walk.seen.stack = (uint16_t)(stack - lb_ledger->stacks);
        known[remembered++ % LB_KNOWN_STACKS] = walk.seen;
    }
    return stack;
}

static struct lb_stack *find_stack_unseen(struct lb_origin origin, uint8_t most)
{
    const int saved = errno;
    lb_self.is_unwinding = true;
    struct lb_stack *stack = find_stack(origin, most);
    lb_self.is_unwinding = false;
    errno = saved;
    return stack;
}

struct lb_stack *lb_site_of(struct lb_origin origin)
{
    return find_stack_unseen(origin, SITE_FRAMES);
}

uint16_t lb_stack_of(struct lb_origin origin)
{
    const struct lb_stack *stack = find_stack_unseen(origin, LB_FRAMES);
    return stack ? (uint16_t)(stack - lb_ledger->stacks + 1) : 0;
}
