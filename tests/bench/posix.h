/* glibc's own rwlock functions, beside those that `exec` has replaced. */
#ifndef LB_BENCH_POSIX_H
#define LB_BENCH_POSIX_H

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <pthread.h>

#include "support/must.h"

typedef int posix_operation(pthread_rwlock_t *lock);

static inline posix_operation *in_glibc(const char *name)
{
    posix_operation *operation;
    void *address = dlsym(dlopen(LIBC_SO, RTLD_NOW), name);
    if (!address)
        lb_must_fail(name, ENOENT);
    memcpy(&operation, &address, sizeof(address));
    return operation;
}

#endif
