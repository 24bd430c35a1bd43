/* An allocator that locks: one of several arenas' mutexes, and under that a common one. */
#include <malloc.h>

#include "programs/scenes.h"

enum { ARENAS = 4 };

void *glibc_malloc(size_t size) __asm__("__libc_malloc");

static pthread_mutex_t arenas[ARENAS], common;
static atomic_uint threads_seen;
static _Thread_local __attribute__((tls_model("initial-exec"))) uint32_t my_number;

void *malloc(size_t size)
{
    if (!my_number)
        my_number = atomic_fetch_add(&threads_seen, 1) + 1;
    pthread_mutex_t *arena = &arenas[my_number % ARENAS];
    OK(pthread_mutex_lock(arena));
    OK(pthread_mutex_lock(&common));
    void *memory = glibc_malloc(size);
    OK(pthread_mutex_unlock(&common));
    OK(pthread_mutex_unlock(arena));
    return memory;
}
