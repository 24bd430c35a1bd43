/*
 * oneTBB's destructors abort the process if a thread still waits for one of its locks at exit. A
 * program may end like that on glibc, so under `tbb` they are never registered.
 */
#include <dlfcn.h>

#include "preload/exec/start.h"
#include "preload/exec/state.h"

LB_EXPORT int lb_at_exit(void (*function)(void *), void *argument,
                         void *module) __asm__("__cxa_atexit");

static bool names_tbb(const char *variable)
{
    const char *name = secure_getenv(variable);
    return name && strcmp(name, "tbb") == 0;
}

/* Only at start-up, since dladdr takes the loader's lock. */
static bool is_of_stand_in(const void *module)
{
    Dl_info found;
    return !lb_has_started() && (names_tbb(LB_LOCK_VARIABLE) || names_tbb(LB_MUTEX_VARIABLE)) &&
           dladdr(module, &found) && strstr(found.dli_fname, "/libtbb.so");
}

int lb_at_exit(void (*function)(void *), void *argument, void *module)
{
    return is_of_stand_in(module) || !lb_find_glibc()
               ? 0
               : lb_glibc.at_exit(function, argument, module);
}
