#include "preload/common/glibc.h"

#include <dlfcn.h>
#include <stdarg.h>

#include "support/seam.h"

struct lb_glibc lb_glibc;

void lb_give_up(const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof(text), format, arguments); /* cutting it short does no harm */
    va_end(arguments);
    (void)dprintf(STDERR_FILENO, "lockbench: %s\n", text);
    _exit(127);
}

static void find(const char *name, void *function)
{
    void *address = NULL;
#if defined(__x86_64__) || defined(__i386__) || defined(__powerpc__) || defined(__s390__)
    /* Before glibc 2.36, plain dlsym finds an older function, for another kind of condition. */
    if (strstr(name, "pthread_cond_") && !strstr(name, "clock"))
        address = dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
#endif
    if (!address)
        address = dlsym(RTLD_NEXT, name);
    if (!address)
        lb_give_up("the C library has no %s; glibc 2.30 or later is needed", name);
    memcpy(function, &address, sizeof(address));
}

bool lb_find_glibc(void)
{
    static bool found;
    static LB_THREAD_LOCAL volatile bool finding;
    if (lb_load(&found, ACQUIRE)) /* Pairs with the store below. */
        return true;
    if (finding)
        return false;
    finding = true;
#define FIND(name) find("pthread_" #name, &lb_glibc.name);
#define FIND_TIMED(name) find(LB_TIMED_SYMBOL(name), &lb_glibc.name);
    LB_GLIBC_FUNCTIONS(FIND, FIND_TIMED)
    find("__cxa_atexit", &lb_glibc.at_exit);
    find("dlclose", &lb_glibc.unload);
    find("clock_gettime", &lb_glibc.read_clock);
    find("chroot", &lb_glibc.change_root);
    lb_store(&found, true, RELEASE);
    finding = false;
    return true;
}

/* The linker sends our own calls here, past any clock of the program's, which may lock or lie. */
int lb_read_clock(clockid_t clock, struct timespec *time) __asm__("__wrap_clock_gettime");

int lb_read_clock(clockid_t clock, struct timespec *time)
{
    return lb_glibc.read_clock(clock, time);
}
