/*
 * A module with its own copy of the library, and more thread-local data than static TLS has
 * room for.
 */
#include "locks/module.h"

static char *buffer(void)
{
    static _Thread_local char bytes[1 << 16];
    return bytes;
}

const struct module module = {lb_rwlock_read_lock,      lb_rwlock_read_unlock,
                              lb_rwlock_write_lock,     lb_rwlock_write_unlock,
                              lb_rwlock_try_write_lock, buffer};
