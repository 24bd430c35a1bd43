/* The program's own keys go to C11's functions, which are glibc's same ones under other names. */
#include "preload/exec/keys.h"

#include <limits.h>
#include <threads.h>

#include "preload/exec/holds.h"

enum { PRIVATE_KEYS = 16 };

typedef void destructor(void *value);

/* What C++ uses to destroy a thread_local. It needs no key. */
int lb_at_thread_exit(destructor *function, void *argument,
                      void *module) __asm__("__cxa_thread_atexit_impl");

static bool is_on;
static uint32_t keys_made;
static destructor *destructors[PRIVATE_KEYS];
static LB_THREAD_LOCAL void *values[PRIVATE_KEYS];
static LB_THREAD_LOCAL bool will_destroy;

void lb_keep_keys_private(void)
{
    /* An allocator makes its key at its first call, which must not be taken for the stand-in's. */
    void *volatile memory = malloc(1);
    free(memory);
    lb_store(&is_on, true, RELAXED);
}

static void destroy_values(LB_UNUSED void *nothing)
{
    will_destroy = false;
    for (size_t i = 0; i < PRIVATE_KEYS; i++) {
        void *value = values[i];
        destructor *destroy = lb_load(&destructors[i], RELAXED);
        values[i] = NULL;
        if (value && destroy)
            destroy(value);
    }
}

static bool is_private(pthread_key_t key)
{
    return LB_UNLIKELY(key - PTHREAD_KEYS_MAX < PRIVATE_KEYS);
}

LB_EXPORT int pthread_key_create(pthread_key_t *key, destructor *destroy)
{
    const uint32_t number = lb_load(&is_on, RELAXED) && lb_is_inside_stand_in()
                                ? lb_add(&keys_made, 1U, RELAXED)
                                : PRIVATE_KEYS;
    if (number >= PRIVATE_KEYS)
        return tss_create(key, destroy) == thrd_success ? 0 : EAGAIN;
    lb_store(&destructors[number], destroy, RELAXED);
    *key = PTHREAD_KEYS_MAX + number;
    return 0;
}

LB_EXPORT void *pthread_getspecific(pthread_key_t key)
{
    return is_private(key) ? values[key - PTHREAD_KEYS_MAX] : tss_get(key);
}

LB_EXPORT int pthread_setspecific(pthread_key_t key, const void *value)
{
    if (!is_private(key)) {
        const int result = tss_set(key, (void *)(uintptr_t)value);
        return result == thrd_success ? 0 : result == thrd_nomem ? ENOMEM : EINVAL;
    }
    values[key - PTHREAD_KEYS_MAX] = (void *)(uintptr_t)value;
    /* The main thread's would run at exit, where those of keys do not. */
    if (value && !will_destroy && gettid() != getpid()) {
        will_destroy = true;
        return lb_at_thread_exit(destroy_values, NULL, &is_on) == 0 ? 0 : ENOMEM;
    }
    return 0;
}

LB_EXPORT int pthread_key_delete(pthread_key_t key)
{
    if (!is_private(key))
        return lb_find_glibc() ? lb_glibc.key_delete(key) : 0;
    lb_store(&destructors[key - PTHREAD_KEYS_MAX], (destructor *)NULL, RELAXED);
    return 0;
}
