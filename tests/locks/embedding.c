/*
 * The adaptive lock in modules that are loaded and unloaded, each with its own copy of the
 * library.
 */
#include <dlfcn.h>

#include "locks/module.h"
#include "support/adaptive.h"
#include "support/test.h"
#include "support/threads.h"

struct loaded {
    void *library;
    const struct module *calls;
};

static struct loaded load(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    const struct module *calls = library ? dlsym(library, "module") : NULL;
    if (!calls)
        lb_must_fail(dlerror(), EINVAL);
    *calls->buffer() = 1;
    return (struct loaded){.library = library, .calls = calls};
}

static void unload(struct loaded module, const char *path)
{
    LB_MUST(dlclose(module.library));
    if (dlopen(path, RTLD_NOW | RTLD_NOLOAD))
        lb_must_fail("the module stayed loaded", EBUSY);
}

static void read_until(const struct module *calls, struct lb_rwlock *lock, uint32_t mode)
{
    for (uint32_t after = 0; after < 3; after += mode_of(lock) == mode) {
        calls->read_lock(lock);
        calls->read_unlock(lock);
    }
}

static void *use_and_unload(void *lock)
{
    const struct loaded module = load(FIRST_MODULE);
    read_until(module.calls, lock, LB_BIASED);
    module.calls->read_lock(lock);
    unload(module, FIRST_MODULE);
    const bool was_held = !lb_rwlock_try_write_lock(lock);
    lb_rwlock_read_unlock(lock);
    return was_held ? lock : NULL;
}

TEST(a_thread_and_a_lock_outlive_the_module)
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    void *was_held;
    LB_MUST(pthread_join(start(use_and_unload, &lock), &was_held));
    assert_true(was_held != NULL);
    assert_true(lb_rwlock_try_write_lock(&lock));
}

static const struct module *copies[2];

static void *write_through_second(void *lock)
{
    copies[1]->write_lock(lock);
    copies[1]->write_unlock(lock);
    return NULL;
}

/*
 * Bit 0 of `way` is the copy that locks, bit 1 the one that tries, and bit 2 the one that
 * unlocks.
 */
static void share(uint32_t mode, uint32_t way)
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    struct lb_rwlock seconds_own = LB_RWLOCK_INITIALIZER;
    read_until(copies[1], &seconds_own, LB_BIASED);
    read_until(copies[0], &lock, mode);
    copies[way & 1]->read_lock(&lock);
    assert_false(copies[way >> 1 & 1]->try_write_lock(&lock));
    const pthread_t writer = start(write_through_second, &lock);
    AWAIT(has_parked_writer(&lock));
    copies[way >> 2]->read_unlock(&lock);
    join(writer);
    assert_true(copies[0]->try_write_lock(&lock));
}

TEST(two_copies_share_a_lock_in_every_mode)
{
    copies[0] = load(FIRST_MODULE).calls;
    copies[1] = load(SECOND_MODULE).calls;
    assert_true(copies[0]->read_lock != copies[1]->read_lock);
    for (uint32_t mode = LB_COUNTED; mode <= (lb_has_heavy_fence() ? LB_UNFENCED : LB_BIASED);
         mode += LB_BIASED)
        for (uint32_t way = 0; way < 8; way++)
            share(mode, way);
}

RUN_TESTS(CASE(a_thread_and_a_lock_outlive_the_module), CASE(two_copies_share_a_lock_in_every_mode))
