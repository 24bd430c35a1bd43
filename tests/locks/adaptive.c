/* The direct interface of the adaptive lock, in each of its modes. */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "support/adaptive.h"
#include "support/test.h"
#include "support/threads.h"

_Static_assert(sizeof(struct lb_rwlock) == 48 + 2 * sizeof(void *),
               "programs have the size built in");

static void read_often(struct lb_rwlock *lock, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        lb_rwlock_read_lock(lock);
        lb_rwlock_read_unlock(lock);
    }
}

static void read_until(struct lb_rwlock *lock, uint32_t mode)
{
    while (mode_of(lock) != mode)
        read_often(lock, LB_COUNTED_REVIEW);
    read_often(lock, mode == LB_COUNTED ? 0 : 2 * LB_COUNTED_REVIEW); /* registers this thread */
}

static void *try_writing(void *lock)
{
    const bool taken = lb_rwlock_try_write_lock(lock);
    if (taken)
        lb_rwlock_write_unlock(lock);
    return taken ? lock : NULL;
}

static bool another_can_write(struct lb_rwlock *lock)
{
    void *result;
    LB_MUST(pthread_join(start(try_writing, lock), &result));
    return result != NULL;
}

TEST(a_reader_keeps_writers_out_in_every_mode)
{
    for (uint32_t mode = LB_COUNTED; mode <= (lb_has_heavy_fence() ? LB_UNFENCED : LB_BIASED);
         mode += LB_BIASED) {
        struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
        read_until(&lock, mode);
        lb_rwlock_read_lock(&lock);
        assert_int_equal(lb_count_of(inside(&lock)->state), mode == LB_COUNTED);
        assert_false(another_can_write(&lock));
        assert_false(another_can_write(&lock)); /* the first attempt changed the mode */
        const struct timespec soon = lb_timespec_of(lb_now() + LB_MS);
        assert_false(lb_rwlock_timed_write_lock(&lock, &soon));
        assert_true(lb_now() >= lb_ns_of(&soon));
        lb_rwlock_read_unlock(&lock);
        assert_true(another_can_write(&lock));
    }
}

TEST(writes_bring_the_count_back_and_the_counters_wrap)
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    inside(&lock)->writes = 0U - 100;
    read_until(&lock, LB_BIASED);
    for (uint32_t i = 0; i <= 2 * LB_BIASED_WRITES; i++) {
        lb_rwlock_write_lock(&lock);
        assert_false(lb_rwlock_try_read_lock(&lock));
        lb_rwlock_write_unlock(&lock);
    }
    assert_int_equal(mode_of(&lock), LB_COUNTED);
    assert_int_equal(inside(&lock)->buckets, 0);
    assert_true(another_can_write(&lock));
}

TEST(a_thread_holds_more_locks_than_it_has_slots)
{
    static struct lb_rwlock locks[40];
    for (size_t i = 0; i < LB_COUNT(locks); i++)
        read_until(&locks[i], LB_BIASED);
    for (size_t i = 0; i < LB_COUNT(locks); i++)
        lb_rwlock_read_lock(&locks[i]);
    for (size_t n = 0; n < LB_COUNT(locks); n++) {
        struct lb_rwlock *lock = &locks[n * 7 % LB_COUNT(locks)];
        assert_false(another_can_write(lock));
        lb_rwlock_read_unlock(lock);
        assert_true(another_can_write(lock));
    }
}

static void *read_and_go(void *lock)
{
    read_until(lock, LB_BIASED);
    return NULL;
}

static size_t entries(struct lb_rwlock *lock)
{
    size_t count = 0;
    for (int32_t bucket = 0; bucket < LB_BUCKETS; bucket++)
        LB_EACH_READER (reader, lb_registry_in(inside(lock)->registry), bucket)
            count++;
    return count;
}

/* The kernel may know a thread for a moment after its join, so a few entries may be added. */
TEST(threads_that_come_and_go_reuse_their_entries)
{
    struct lb_rwlock lock;
    lb_rwlock_init(&lock);
    read_until(&lock, LB_BIASED);
    const size_t before = entries(&lock);
    for (uint32_t i = 0; i < 1000; i++)
        join(start(read_and_go, &lock));
    assert_true(entries(&lock) < before + 250);
}

TEST(only_one_lock_goes_unfenced_in_each_gap)
{
    static struct lb_rwlock locks[100];
    const uint64_t start_ns = lb_now();
    size_t unfenced = 0;
    for (size_t i = 0; i < LB_COUNT(locks); i++) {
        read_often(&locks[i], 2 * LB_QUIET_READS + 2 * LB_FIRST_BIAS);
        unfenced += mode_of(&locks[i]) == LB_UNFENCED;
    }
    assert_true(unfenced <= 1 + (lb_now() - start_ns) / LB_UNFENCING_GAP_NS);
    assert_true(unfenced > 0 || !lb_has_heavy_fence());
}

static bool aborts(void (*misuse)(struct lb_rwlock *), struct lb_rwlock *lock)
{
    const pid_t child = fork();
    LB_MUST_SYS(child);
    if (child == 0) {
        (void)signal(SIGABRT, SIG_DFL);
        misuse(lock);
        _exit(0);
    }
    int status;
    LB_MUST_SYS(waitpid(child, &status, 0));
    return WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
}

TEST(it_fails_loudly_where_exclusion_cannot_hold)
{
    struct lb_registry from_the_future = {.version = LB_REGISTRY_VERSION + 1};
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    assert_true(aborts(lb_rwlock_read_unlock, &lock));
    assert_false(aborts(lb_rwlock_write_lock, &lock));
    *inside(&lock) = (struct lb_adaptive){
        .state = LB_BIASED, .buckets = 1, .registry = (uintptr_t)&from_the_future};
    assert_true(aborts(lb_rwlock_write_lock, &lock));
    /* As a copy of the library with the first layout leaves it, after a read and after a write. */
    assert_true(aborts(lb_rwlock_write_lock, &(struct lb_rwlock){.old_count = 1}));
    assert_true(aborts(lb_rwlock_read_lock, &(struct lb_rwlock){.stamp = 8}));
}

struct counted {
    struct lb_rwlock lock;
    uint32_t references;
};

static void *drop_reference(void *argument)
{
    struct counted *object = argument;
    read_often(&object->lock, LB_FIRST_BIAS);
    lb_rwlock_write_lock(&object->lock);
    const bool last = --object->references == 0;
    lb_rwlock_write_unlock(&object->lock);
    if (last)
        free(object);
    return NULL;
}

/* The sanitizers are the judges here, of any touch after the free. */
TEST(the_last_user_frees_the_lock)
{
    for (uint32_t round = 0; round < 200; round++) {
        struct counted *object = calloc(1, sizeof(*object));
        assert_true(object != NULL);
        if (object) {
            object->references = 3;
            run_together(3, drop_reference, object);
        }
    }
}

static void *write_once(void *lock)
{
    lb_rwlock_write_lock(lock);
    lb_rwlock_write_unlock(lock);
    return NULL;
}

/* A reader inside, a writer that must revoke its mode and sleep, and then the wake-up. */
static bool hands_over(struct lb_rwlock *lock)
{
    lb_rwlock_read_lock(lock);
    const bool excluded = !another_can_write(lock);
    const pthread_t writer = start(write_once, lock);
    AWAIT(has_parked_writer(lock));
    lb_rwlock_read_unlock(lock);
    join(writer);
    return excluded;
}

TEST(a_second_try_that_fails_leaves_the_first_hold)
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    read_until(&lock, LB_BIASED);
    lb_rwlock_read_lock(&lock);
    const pthread_t writer = start(write_once, &lock);
    AWAIT(has_parked_writer(&lock) && lb_load(&inside(&lock)->state, SEQ_CST) & LB_WRITER_WAITING);
    assert_false(lb_rwlock_try_read_lock(&lock));
    assert_true(find_slot(inside(&lock), lb_load(&inside(&lock)->state, SEQ_CST)));
    lb_rwlock_read_unlock(&lock);
    join(writer);
}

/* A writer looks once more after it has set its bit. If that cleared the bit, it would spin. */
TEST(a_writer_that_finds_a_slot_held_wakes_nobody)
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    read_until(&lock, LB_BIASED);
    lb_rwlock_read_lock(&lock);
    inside(&lock)->waiters = LB_WRITERS_PARKED;
    assert_false(lb_adaptive_try_write(inside(&lock), 0, LB_FAIR));
    assert_int_equal(inside(&lock)->waiters, LB_WRITERS_PARKED);
    lb_rwlock_read_unlock(&lock);
}

static bool forbid_membarrier(void)
{
    struct sock_filter program[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    const struct sock_fprog filter = {.len = LB_COUNT(program), .filter = program};
    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

enum child_status { WORKED, FAILED, NO_SANDBOX };

static enum child_status in_a_sandbox(struct lb_rwlock *lock)
{
    if (!forbid_membarrier())
        return NO_SANDBOX;
    if (!hands_over(lock) || lb_has_heavy_fence())
        return FAILED;
    read_often(lock, 4 * LB_QUIET_READS);
    return mode_of(lock) == LB_BIASED && hands_over(lock) ? WORKED : FAILED;
}

static enum child_status as_it_is(struct lb_rwlock *lock)
{
    const bool had_fence = lb_has_heavy_fence();
    return hands_over(lock) && lb_has_heavy_fence() == had_fence ? WORKED : FAILED;
}

static int after_fork(enum child_status (*body)(struct lb_rwlock *))
{
    struct lb_rwlock lock = LB_RWLOCK_INITIALIZER;
    read_until(&lock, lb_has_heavy_fence() ? LB_UNFENCED : LB_BIASED);
    const pid_t child = fork();
    LB_MUST_SYS(child);
    if (child == 0)
        _exit((int)body(&lock));
    int status;
    LB_MUST_SYS(waitpid(child, &status, 0));
    return WIFEXITED(status) ? WEXITSTATUS(status) : FAILED;
}

TEST(it_works_after_fork)
{
    assert_int_equal(after_fork(as_it_is), WORKED);
}

TEST(it_falls_back_when_membarrier_is_refused)
{
    const int status = after_fork(in_a_sandbox);
    if (status == NO_SANDBOX)
        skip();
    assert_int_equal(status, WORKED);
}

RUN_TESTS(CASE(a_reader_keeps_writers_out_in_every_mode),
          CASE(writes_bring_the_count_back_and_the_counters_wrap),
          CASE(a_thread_holds_more_locks_than_it_has_slots),
          CASE(threads_that_come_and_go_reuse_their_entries),
          CASE(only_one_lock_goes_unfenced_in_each_gap),
          CASE(it_fails_loudly_where_exclusion_cannot_hold), CASE(the_last_user_frees_the_lock),
          CASE(a_second_try_that_fails_leaves_the_first_hold),
          CASE(a_writer_that_finds_a_slot_held_wakes_nobody), CASE(it_works_after_fork),
          CASE(it_falls_back_when_membarrier_is_refused))
