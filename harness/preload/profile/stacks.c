#include "preload/profile/stacks.h"

#include <dlfcn.h>
#include <string.h>

#include "preload/profile/modules.h"
#include "preload/profile/self.h"
#include "preload/profile/unwinding.h"
#include "support/compiler.h"
#include "support/seam.h"

enum {
    MOST_PROBES = 64,
    SITE_FRAMES = 12,          /* With more, one lock's users would fill the table of groups. */
    UNWINDING_GAP_NS = 500000, /* between whole stacks, on average, for all threads together */
    UNWINDING_BURST = 256
};

static uint32_t unloads;

/* After an unload, another module may get the same addresses, so the known stacks are forgotten. */
LB_EXPORT int dlclose(void *handle)
{
    const int result = lb_find_glibc() ? lb_glibc.unload(handle) : -1;
    lb_add(&unloads, 1U, RELAXED);
    return result;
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
    /* If the function that locked has returned, our own frames may lie above where its one did. */
    const uint64_t own_module = lb_frame_of(ledger, (uintptr_t)enter + 1) >> LB_FRAME_ADDRESS_BITS;
    for (uint32_t i = 0, count = 0; i < seen->count; i++) {
        const uint64_t frame = lb_frame_of(ledger, seen->addresses[i]);
        if (i > 0 && frame >> LB_FRAME_ADDRESS_BITS == own_module)
            continue;
        frames[count++] = frame;
        hash = lb_hash_in(hash, frame);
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

/* A stack that has met a tick may use up the whole burst. One that may yet do so gets a part. */
static bool may_unwind(bool has_met_tick)
{
    const uint64_t burst = has_met_tick ? UNWINDING_BURST : UNWINDING_BURST / 4;
    const uint64_t now = lb_now();
    const uint64_t due = lb_load(&lb_ledger->next_unwinding_at, RELAXED);
    if (due > now + burst * UNWINDING_GAP_NS)
        return false;
    lb_store(&lb_ledger->next_unwinding_at, LB_MAX(due, now) + UNWINDING_GAP_NS, RELAXED);
    return true;
}

/* For each of some callers, its low bits and the size of its frame in one word. */
static uint64_t *frame_note_of(uintptr_t caller)
{
    static uint64_t notes[1024];
    return &notes[lb_hash_in(0, caller) % LB_COUNT(notes)];
}

static void note_frame(const struct lb_known_stack *seen)
{
    const uintptr_t size = (uintptr_t)seen->places[1] - seen->origin.stack_pointer;
    if (seen->count > 1 && size <= UINT16_MAX)
        lb_store(frame_note_of(seen->origin.caller), (uint64_t)seen->origin.caller << 16 | size,
                 RELAXED);
}

static struct lb_stack *find_stack(struct lb_origin origin, uint8_t most, bool has_returned)
{
    static LB_THREAD_LOCAL uint32_t remembered;
    struct lb_known_stack *known = lb_self.is_joint ? NULL : lb_self.account->known;
    /* Unwinding takes microseconds, which a program that makes a lock per object cannot afford. */
    const uintptr_t depth = (uintptr_t)__builtin_frame_address(0);
    for (size_t i = 0; known && i < LB_KNOWN_STACKS; i++)
        if (known[i].most == most && is_current(&known[i], depth, origin))
            return &lb_ledger->stacks[known[i].stack];
    struct lb_known_stack seen = {.depth = depth,
                                  .origin = origin,
                                  .unloads = lb_load(&unloads, RELAXED),
                                  .count = 1,
                                  .most = most,
                                  .addresses = {origin.caller}};
    const bool has_places = (most == SITE_FRAMES || may_unwind(has_returned)) && lb_unwind(&seen);
    if (has_places && !has_returned)
        note_frame(&seen);
    struct lb_stack *stack = enter(lb_ledger, &seen);
    if (stack && known && has_places) {
        seen.stack = (uint16_t)(stack - lb_ledger->stacks);
        known[remembered++ % LB_KNOWN_STACKS] = seen;
    }
    return stack;
}

static struct lb_stack *find_stack_unseen(struct lb_origin origin, uint8_t most, bool has_returned)
{
    const int saved = errno;
    lb_self.is_unwinding = true;
    struct lb_stack *stack = find_stack(origin, most, has_returned);
    lb_self.is_unwinding = false;
    errno = saved;
    return stack;
}

struct lb_stack *lb_site_of(struct lb_origin origin)
{
    return find_stack_unseen(origin, SITE_FRAMES, false);
}

uint16_t lb_stack_of(struct lb_origin origin, bool has_returned)
{
    /* If the caller was a wrapper, another function's frame may now lie where its own did. */
    const uint64_t note = has_returned ? lb_load(frame_note_of(origin.caller), RELAXED) : 0;
    if (note >> 16 == ((uint64_t)origin.caller << 16) >> 16)
        origin.stack_pointer += (uint16_t)note;
    const struct lb_stack *stack = find_stack_unseen(origin, LB_FRAMES, has_returned);
    return stack ? (uint16_t)(stack - lb_ledger->stacks + 1) : 0;
}
