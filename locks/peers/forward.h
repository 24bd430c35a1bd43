/* Descriptor operations that are one call into a C library, written with `lock` and `thread`. */
#ifndef LB_PEERS_FORWARD_H
#define LB_PEERS_FORWARD_H

#include "support/compiler.h"

#define LB_FORWARD(name, call)                                                                     \
    static void name(LB_UNUSED void *lock, LB_UNUSED void *thread)                                 \
    {                                                                                              \
        call;                                                                                      \
    }

#define LB_FORWARD_TRY(name, call)                                                                 \
    static bool name(void *lock, LB_UNUSED void *thread)                                           \
    {                                                                                              \
        return call;                                                                               \
    }

#define LB_OPERATIONS_OF(prefix)                                                                   \
    .read_lock = prefix##_read_lock, .read_unlock = prefix##_read_unlock,                          \
    .write_lock = prefix##_write_lock, .write_unlock = prefix##_write_unlock

#endif
