/* What glibc knows of the calling thread. The model checker has its own version of this header. */
#ifndef LB_SUPPORT_THREAD_ID_H
#define LB_SUPPORT_THREAD_ID_H

#include <pthread.h>
#include <stddef.h>
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

#include "support/compiler.h"
#include "support/seam.h"

/* Where glibc keeps a thread's id, from lb_thread_pointer; 0 until that is known. */
extern __attribute__((visibility("hidden"))) ptrdiff_t lb_thread_id_offset;

/* Asks glibc for the id, and looks for its place. */
__attribute__((cold)) pid_t lb_find_thread_id(void);

/* An address at a fixed distance from the calling thread's descriptor. */
LB_INLINE const char *lb_thread_pointer(void)
{
#if defined(__x86_64__) && defined(__LP64__)
    const char *pointer;
    __asm__("mov %%fs:0, %0" : "=r"(pointer));
    return pointer;
#elif defined(__aarch64__)
    return __builtin_thread_pointer();
#else
    return (const char *)pthread_self();
#endif
}

/*
 * The id that glibc writes into a mutex as its owner. A copy of our own would go stale: `_Fork`
 * runs no handlers, and Chromium changes the id by hand and then checks a mutex for it. This
 * gives 0 while its place is unknown.
 */
LB_INLINE pid_t lb_quick_thread_id(void)
{
    const ptrdiff_t offset = lb_load(&lb_thread_id_offset, RELAXED);
    return LB_LIKELY(offset) ? *(const pid_t *)(lb_thread_pointer() + offset) : 0;
}

/* The same id, in any case. */
LB_INLINE pid_t lb_thread_id(void)
{
    const pid_t id = lb_quick_thread_id();
    return LB_LIKELY(id) ? id : lb_find_thread_id();
}

/* Whether the process is known never to have had a second thread. */
LB_INLINE bool lb_is_only_thread(void)
{
#if __has_include(<sys/single_threaded.h>)
    return __libc_single_threaded;
#else
    return false;
#endif
}

#endif
