/* The adaptive mutex as a program calls it, beside pthread's own functions. */
#include <lockbench/mutex.h>

#include "support/test.h"
#include "support/thread_id.h"
#include "support/threads.h"

enum { THREADS = 4, TURNS = 200 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static uint32_t turns, tickets;

static void *take_turns(LB_UNUSED void *nothing)
{
    const uint32_t mine = lb_add(&tickets, 1U, RELAXED);
    for (uint32_t i = 0; i < TURNS; i++) {
        LB_MUST((mine & 1 ? pthread_mutex_lock : lb_mutex_lock)(&mutex));
        while (turns % THREADS != mine)
            lb_cond_wait(&changed, &mutex);
        turns++;
        lb_cond_broadcast(&changed);
        LB_MUST((mine & 2 ? pthread_mutex_unlock : lb_mutex_unlock)(&mutex));
    }
    return NULL;
}

static void it_mixes_with_pthread_and_its_conditions(LB_UNUSED void **state)
{
    run_together(THREADS, take_turns, NULL);
    assert_int_equal(turns, THREADS * TURNS);
    assert_int_equal(pthread_mutex_destroy(&mutex), 0);
}

static void *be_refused(void *held)
{
    const struct timespec soon = lb_timespec_of(lb_now() + LB_MS);
    const bool is_refused = lb_mutex_try_lock(held) == EBUSY &&
                            lb_mutex_timed_lock(held, &(struct timespec){0}) == ETIMEDOUT &&
                            lb_mutex_timed_lock(held, &soon) == ETIMEDOUT;
    LB_MUST(is_refused && lb_now() >= lb_ns_of(&soon) ? 0 : EPROTO);
    return NULL;
}

static void a_recursive_mutex_counts(LB_UNUSED void **state)
{
    pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    assert_int_equal(lb_mutex_lock(&recursive), 0);
    assert_int_equal(pthread_mutex_trylock(&recursive), 0);
    assert_int_equal(lb_mutex_try_lock(&recursive), 0);
    for (int held = 3; held > 0; held--) {
        join(start(be_refused, &recursive));
        assert_int_equal(lb_mutex_unlock(&recursive), 0);
    }
    assert_int_equal(pthread_mutex_destroy(&recursive), 0);
}

static void a_robust_mutex_is_passed_on(LB_UNUSED void **state)
{
    pthread_mutex_t robust;
    pthread_mutexattr_t attributes;
    LB_MUST(pthread_mutexattr_init(&attributes));
    LB_MUST(pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST));
    LB_MUST(pthread_mutex_init(&robust, &attributes));
    assert_int_equal(lb_mutex_lock(&robust), 0);
    assert_int_equal(robust.__data.__lock, gettid());
    assert_int_equal(lb_mutex_unlock(&robust), 0);
}

static void *check_id(LB_UNUSED void *nothing)
{
    LB_MUST(lb_thread_id() == gettid() && lb_find_thread_id() == gettid() ? 0 : EPROTO);
    return NULL;
}

static void the_thread_id_is_found(LB_UNUSED void **state)
{
    run_together(THREADS, check_id, NULL);
    assert_int_equal(lb_quick_thread_id(), gettid());
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_mixes_with_pthread_and_its_conditions),
                                       cmocka_unit_test(a_recursive_mutex_counts),
                                       cmocka_unit_test(a_robust_mutex_is_passed_on),
                                       cmocka_unit_test(the_thread_id_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
