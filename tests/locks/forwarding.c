/* The system's locks reach glibc through their descriptors with no stack frame in between. */
#include <lockbench/lock.h>
#include <pthread.h>

#include "support/test.h"

#if defined(NDEBUG) && defined(__OPTIMIZE__) && !defined(LB_SANITIZED)
static const void *frame;

#define STAND_IN(function, type)                                                                   \
    LB_NOINLINE int function(LB_UNUSED type *lock) /* NOLINT(bugprone-macro-parentheses) */        \
    {                                                                                              \
        frame = __builtin_frame_address(0);                                                        \
        return 0;                                                                                  \
    }

STAND_IN(pthread_rwlock_rdlock, pthread_rwlock_t)
STAND_IN(pthread_rwlock_wrlock, pthread_rwlock_t)
STAND_IN(pthread_rwlock_unlock, pthread_rwlock_t)
STAND_IN(pthread_mutex_lock, pthread_mutex_t)
STAND_IN(pthread_mutex_unlock, pthread_mutex_t)
STAND_IN(pthread_spin_lock, pthread_spinlock_t)
STAND_IN(pthread_spin_unlock, pthread_spinlock_t)

TEST(each_call_arrives_as_deep_in_the_stack_as_a_direct_one)
{
    static const char *const names[] = {"pthread", "pthread-writer", "mutex", "pthread-spin"};
    pthread_rwlock_t unused_lock;
    int (*const volatile direct)(pthread_rwlock_t *) = pthread_rwlock_rdlock;
    (void)direct(&unused_lock);
    const void *const expected = frame;
    for (size_t i = 0; i < LB_COUNT(names); i++) {
        const struct lb_lock_type *type = lb_find_lock(names[i]);
        void (*const operations[])(void *, void *) = {type->read_lock, type->read_unlock,
                                                      type->write_lock, type->write_unlock};
        for (size_t n = 0; n < LB_COUNT(operations); n++) {
            frame = NULL;
            operations[n](&unused_lock, NULL);
            assert_true(frame == expected);
        }
    }
}
#else
TEST(each_call_arrives_as_deep_in_the_stack_as_a_direct_one)
{
    skip(); /* such a build checks what each call returns */
}
#endif

RUN_TESTS(CASE(each_call_arrives_as_deep_in_the_stack_as_a_direct_one))
