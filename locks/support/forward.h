/*
 * Descriptor operations that are one call into a C library, written with `lock` and `thread`.
 * Each compiles to a single jump, so the lock pays for no stack frame that a program would not.
 */
#ifndef LB_SUPPORT_FORWARD_H
#define LB_SUPPORT_FORWARD_H

#include "support/compiler.h"
#include "support/must.h"

#define LB_FORWARD(name, call)                                                                     \
    static void name(LB_UNUSED void *lock, LB_UNUSED void *thread)                                 \
    {                                                                                              \
        call;                                                                                      \
    }

/*
 * For a POSIX call that fails only on misuse, such as locking twice. Looking at its result takes a
 * stack frame, which costs a fast lock a sixth of its speed. So only debug and sanitizer builds do.
 */
#if defined(NDEBUG) && !defined(LB_SANITIZED)
#define LB_FORWARD_POSIX(name, call) LB_FORWARD(name, (void)(call))
#else
#define LB_FORWARD_POSIX(name, call) LB_FORWARD(name, LB_MUST(call))
#endif

#define LB_FORWARD_TRY(name, call)                                                                 \
    static bool name(void *lock, LB_UNUSED void *thread)                                           \
    {                                                                                              \
        return call;                                                                               \
    }

#define LB_OPERATIONS_OF(prefix)                                                                   \
    .read_lock = prefix##_read_lock, .read_unlock = prefix##_read_unlock,                          \
    .write_lock = prefix##_write_lock, .write_unlock = prefix##_write_unlock

#endif
