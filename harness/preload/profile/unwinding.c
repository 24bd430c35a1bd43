#include "preload/profile/unwinding.h"

#include <setjmp.h>
#include <unwind.h>

#include "preload/common/glibc.h"
#include "support/compiler.h"
#include "support/futex.h"

enum { MOST_STEPS = 100 };

static LB_THREAD_LOCAL jmp_buf *end_of_walk;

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
    bool may_be_fibre;
    struct lb_known_stack *seen;
};

#ifdef __x86_64__
/* libgcc's rule for finding the caller's frame, in the form that it keeps for old programs. */
struct frame_rule {
    void *unused[2];
    long offset, more_unused[19];
    unsigned short base_register, return_column;
    char saved[18];
};

struct frame_rule *lb_frame_rule(void *address,
                                 struct frame_rule *rule) __asm__("__frame_state_for");
extern char *lb_main_stack_top __asm__("__libc_stack_end");

/* A thread's descriptor lies at the top of its stack. Further down may be any other memory. */
static bool may_be_fibre(uintptr_t stack_pointer)
{
    const uintptr_t surely_own = 64 << 10;
    return (uintptr_t)pthread_self() - stack_pointer > surely_own &&
           (uintptr_t)lb_main_stack_top - stack_pointer > surely_own;
}

/* A futex wait that ends at once is a read that cannot crash, and that sandboxes allow. */
static bool is_readable(uintptr_t address, uintptr_t readable)
{
    const uintptr_t page = 4096;
    return address / page == readable / page ||
           syscall(SYS_futex, address & ~(uintptr_t)3, FUTEX_WAIT_PRIVATE, 0x6c625f3f,
                   &(struct timespec){0}) == 0 ||
           errno == EAGAIN || errno == ETIMEDOUT;
}

/* Above a fibre's entry may lie a stale return address, whose frame is nowhere. */
static bool has_readable_frame(struct _Unwind_Context *context)
{
    enum { RBP = 6, RSP = 7, SAVED_BYTES = 56 };
    const uintptr_t stack_pointer = _Unwind_GetCFA(context);
    struct frame_rule rule;
    if (!lb_frame_rule((void *)(_Unwind_GetIP(context) - 1), &rule) ||
        (rule.base_register != RBP && rule.base_register != RSP))
        return false;
    const uintptr_t top =
        (rule.base_register == RBP ? _Unwind_GetGR(context, RBP) : stack_pointer) +
        (uintptr_t)rule.offset;
    return top > stack_pointer && top % sizeof(top) == 0 &&
           is_readable(top - 1, stack_pointer - 1) &&
           is_readable(LB_MAX(top - SAVED_BYTES, stack_pointer), top - 1);
}
#else
static bool may_be_fibre(LB_UNUSED uintptr_t stack_pointer)
{
    return false;
}

static bool has_readable_frame(LB_UNUSED struct _Unwind_Context *context)
{
    return true;
}
#endif

static uintptr_t stack_pointer_in(struct _Unwind_Context *context)
{
#ifdef __arm__
    return _Unwind_GetGR(context, 13); /* In a backtrace, its _Unwind_GetCFA is uninitialised. */
#else
    return _Unwind_GetCFA(context);
#endif
}

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *argument)
{
    struct walk *walk = argument;
    struct lb_known_stack *seen = walk->seen;
    const uintptr_t address = _Unwind_GetIP(context);
    const uintptr_t stack_pointer = stack_pointer_in(context);
    if (!address || ++walk->steps > MOST_STEPS)
        return _URC_END_OF_STACK;
    if (seen->count > 1 || stack_pointer > seen->origin.stack_pointer) {
        /* x86's call leaves the return address just below the caller's stack pointer. */
        const uintptr_t *place = (const uintptr_t *)stack_pointer - 1;
        walk->has_places &= *place == address;
        seen->places[seen->count] = place;
        seen->addresses[seen->count++] = address;
    }
    return seen->count < seen->most && (!walk->may_be_fibre || has_readable_frame(context))
               ? _URC_NO_REASON
               : _URC_END_OF_STACK;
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

bool lb_unwind(struct lb_known_stack *seen)
{
    struct walk walk = {
        .has_places = true, .may_be_fibre = may_be_fibre(seen->depth), .seen = seen};
    unwind(&walk);
    return walk.has_places;
}
