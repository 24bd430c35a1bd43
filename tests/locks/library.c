/* Every built-in lock through the public interface, and the small pieces beside them. */
#include <lockbench/barrier.h>
#include <lockbench/guard.h>
#include <lockbench/semaphore.h>

#include "classic/terekhov_bitmask.h"
#include "support/test.h"
#include "support/threads.h"

enum { THREADS = 4, STEPS = 2000 };

struct shared {
    struct lb_lock lock;
    volatile uint64_t first, second;
    uint32_t torn, entered;
};

static void *read_and_write(void *argument)
{
    struct shared *shared = argument;
    struct lb_handle handle;
    LB_MUST(lb_attach(&handle, &shared->lock));
    for (uint32_t step = 0; step < STEPS; step++) {
        if (step % 4 == 0) {
            LB_WRITE_GUARD(guard, &handle);
            const uint64_t next = shared->first + 1;
            shared->first = next;
            if (step % 256 == 0)
                lb_yield(); /* so that a fault shows on one CPU too */
            shared->second = next;
        } else {
            LB_READ_GUARD(guard, &handle);
            lb_or(&shared->torn, (uint32_t)(shared->first != shared->second), RELAXED);
        }
    }
    lb_detach(&handle);
    return NULL;
}

TEST(every_lock_guards_its_data)
{
    size_t tested = 0;
    for (size_t i = 0; lb_builtin_lock(i); i++) {
        const struct lb_lock_type *type = lb_builtin_lock(i);
        struct shared shared = {0};
        assert_true(lb_find_lock(type->name) == type);
        if (type == lb_find_lock("none") || type == lb_find_lock("mesa-deadlock"))
            continue;
        assert_int_equal(lb_lock_create(&shared.lock, type), 0);
        assert_int_equal((uintptr_t)shared.lock.state % LB_CACHE_LINE, 0);
        run_together(THREADS, read_and_write, &shared);
        lb_lock_destroy(&shared.lock);
        assert_int_equal(shared.torn, 0);
        assert_int_equal(shared.second, THREADS * STEPS / 4);
        tested++;
    }
    assert_true(tested >= 16);
    assert_int_equal(lb_lock_create(&(struct lb_lock){0}, lb_find_lock("no such")), EINVAL);
}

static bool is_free(const struct lb_handle *handle)
{
    const bool taken = handle->type->try_write_lock(handle->state, handle->thread);
    if (taken)
        lb_write_unlock(handle);
    return taken;
}

static bool is_held_until_return(const struct lb_handle *handle)
{
    LB_READ_GUARD(guard, handle);
    return !is_free(handle);
}

TEST(guards_release_on_every_exit_and_only_once)
{
    struct lb_lock lock;
    struct lb_handle handle;
    LB_MUST(lb_lock_create(&lock, lb_find_lock("terekhov")));
    LB_MUST(lb_attach(&handle, &lock));
    assert_true(is_held_until_return(&handle));
    assert_true(is_free(&handle));
    for (uint32_t turn = 0;; turn++) {
        LB_WRITE_GUARD(guard, &handle);
        if (turn == 0)
            continue;
        break;
    }
    {
        LB_WRITE_GUARD(guard, &handle);
        goto outside;
    }
outside:
    assert_true(is_free(&handle));
    {
        LB_READ_GUARD(guard, &handle);
        lb_guard_release(&guard);
        assert_true(is_free(&handle));
        lb_guard_release(&guard);
    }
    assert_true(is_free(&handle)); /* a second unlock would have wrapped the count */
    lb_detach(&handle);
    lb_lock_destroy(&lock);
}

static void *enter_as_reader(void *argument)
{
    struct shared *shared = argument;
    shared->lock.type->read_lock(shared->lock.state, NULL);
    lb_store(&shared->entered, 1U, SEQ_CST);
    return NULL;
}

TEST(a_narrow_bitmask_holds_back_the_128th_reader)
{
    struct shared shared = {0};
    const struct lb_lock_type *type = lb_find_lock("terekhov-bitmask");
    LB_MUST(lb_lock_create(&shared.lock, type));
    void *state = shared.lock.state;
    LB_MUST(lb_terekhov_bitmask_init(state, 8));
    for (uint32_t reader = 0; reader < 127; reader++)
        assert_true(type->try_read_lock(state, NULL));
    assert_false(type->try_read_lock(state, NULL));
    const pthread_t late = start(enter_as_reader, &shared);
    const struct timespec soon = lb_timespec_of(lb_now() + 20 * LB_MS);
    assert_false(type->timed_read_lock(state, NULL, &soon));
    assert_int_equal(lb_load(&shared.entered, SEQ_CST), 0);
    type->read_unlock(state, NULL);
    join(late);
    for (uint32_t reader = 0; reader < 127; reader++) {
        assert_false(type->try_write_lock(state, NULL));
        type->read_unlock(state, NULL);
    }
    assert_true(type->try_write_lock(state, NULL));
    type->write_unlock(state, NULL);
    lb_lock_destroy(&shared.lock);
}

static struct lb_semaphore semaphore;
static uint32_t passed;

static void *pass_semaphore(LB_UNUSED void *argument)
{
    lb_semaphore_wait(&semaphore);
    lb_add(&passed, 1U, SEQ_CST);
    return NULL;
}

static bool has_waiter(void)
{
    lb_monitor_enter(&semaphore.monitor);
    const bool waiting = !lb_condition_is_empty(&semaphore.not_zero);
    lb_monitor_leave(&semaphore.monitor);
    return waiting;
}

TEST(the_semaphore_admits_its_count_and_then_blocks)
{
    LB_MUST(lb_semaphore_init(&semaphore, 2));
    run_together(2, pass_semaphore, NULL);
    const pthread_t third = start(pass_semaphore, NULL);
    AWAIT(has_waiter());
    assert_int_equal(lb_load(&passed, SEQ_CST), 2);
    lb_semaphore_post(&semaphore);
    join(third);
    assert_int_equal(passed, 3);
    lb_semaphore_destroy(&semaphore);
}

static struct lb_barrier barrier;
static uint32_t arrivals, early, last;

static void *meet_often(LB_UNUSED void *argument)
{
    for (uint32_t generation = 1; generation <= 200; generation++) {
        lb_add(&arrivals, 1U, SEQ_CST);
        lb_cond_broadcast(&barrier.advanced); /* a spurious wake-up for those waiting */
        lb_add(&last, (uint32_t)lb_barrier_wait(&barrier), SEQ_CST);
        lb_add(&early, (uint32_t)(lb_load(&arrivals, SEQ_CST) < generation * THREADS), SEQ_CST);
    }
    return NULL;
}

TEST(the_barrier_survives_reuse_and_spurious_wakeups)
{
    assert_int_equal(lb_barrier_init(&barrier, 0), EINVAL);
    LB_MUST(lb_barrier_init(&barrier, THREADS));
    run_together(THREADS, meet_often, NULL);
    lb_barrier_destroy(&barrier);
    assert_int_equal(early, 0);
    assert_int_equal(last, 200);
}

RUN_TESTS(CASE(every_lock_guards_its_data), CASE(guards_release_on_every_exit_and_only_once),
          CASE(a_narrow_bitmask_holds_back_the_128th_reader),
          CASE(the_semaphore_admits_its_count_and_then_blocks),
          CASE(the_barrier_survives_reuse_and_spurious_wakeups))
