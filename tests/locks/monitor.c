#include <lockbench/monitor.h>
#include <lockbench/sem_monitor.h>

#include "support/test.h"
#include "support/threads.h"

static struct {
    struct lb_monitor monitor;
    struct lb_condition condition;
    struct lb_sem_monitor on_semaphores;
    struct lb_sem_condition sem_condition;
    uint32_t waiting;
    char order[8];
} scene;

static void note(char who)
{
    scene.order[strlen(scene.order)] = who;
}

static void *wait_then_note(void *who)
{
    lb_monitor_enter(&scene.monitor);
    lb_add(&scene.waiting, 1U, SEQ_CST);
    lb_monitor_wait(&scene.monitor, &scene.condition);
    note(*(const char *)who);
    lb_monitor_leave(&scene.monitor);
    return NULL;
}

static void *enter_then_note(LB_UNUSED void *argument)
{
    lb_monitor_enter(&scene.monitor);
    note('E');
    lb_monitor_leave(&scene.monitor);
    return NULL;
}

static pthread_t start_waiter(char *who)
{
    const uint32_t before = lb_load(&scene.waiting, SEQ_CST);
    const pthread_t thread = start(wait_then_note, who);
    AWAIT(lb_load(&scene.waiting, SEQ_CST) > before);
    return thread;
}

/* W waits on the condition and E at the entry when S signals. */
static const char *who_runs_next(struct lb_monitor_order order)
{
    memset(&scene, 0, sizeof(scene));
    LB_MUST(lb_monitor_init(&scene.monitor, order));
    static char name = 'W';
    const pthread_t waiter = start_waiter(&name);
    lb_monitor_enter(&scene.monitor);
    const pthread_t entrant = start(enter_then_note, NULL);
    AWAIT(lb_monitor_queued(&scene.monitor) == 1);
    lb_monitor_signal(&scene.monitor, &scene.condition);
    note('S');
    lb_monitor_leave(&scene.monitor);
    join(waiter);
    join(entrant);
    lb_monitor_destroy(&scene.monitor);
    return scene.order;
}

TEST(each_order_picks_its_own_sequence)
{
    assert_string_equal(who_runs_next(lb_order_no_priority), "EWS");
    assert_string_equal(who_runs_next(lb_order_java), "SEW");
    assert_string_equal(who_runs_next(lb_order_signal_and_wait), "WES");
    assert_string_equal(who_runs_next(lb_order_entry_last), "WSE");
    assert_string_equal(who_runs_next(lb_order_mesa), "SWE");
    assert_string_equal(who_runs_next(lb_order_hoare), "WSE");
}

static void *wait_signal_then_note(LB_UNUSED void *argument)
{
    lb_monitor_enter(&scene.monitor);
    lb_add(&scene.waiting, 1U, SEQ_CST);
    lb_monitor_wait(&scene.monitor, &scene.condition);
    lb_monitor_signal(&scene.monitor, &scene.condition);
    note('1');
    lb_monitor_leave(&scene.monitor);
    return NULL;
}

/* S signals 1, who signals 2. Only this tells the two orders that both gave WSE above apart. */
static const char *who_runs_in_a_cascade(struct lb_monitor_order order)
{
    memset(&scene, 0, sizeof(scene));
    LB_MUST(lb_monitor_init(&scene.monitor, order));
    const pthread_t first = start(wait_signal_then_note, NULL);
    AWAIT(lb_load(&scene.waiting, SEQ_CST) == 1);
    static char name = '2';
    const pthread_t second = start_waiter(&name);
    lb_monitor_enter(&scene.monitor);
    lb_monitor_signal(&scene.monitor, &scene.condition);
    note('S');
    lb_monitor_leave(&scene.monitor);
    join(first);
    join(second);
    return scene.order;
}

TEST(only_hoare_puts_a_waiter_before_an_earlier_signaller)
{
    assert_string_equal(who_runs_in_a_cascade(lb_order_hoare), "2S1");
    assert_string_equal(who_runs_in_a_cascade(lb_order_entry_last), "S21");
}

TEST(orders_with_entry_above_another_are_refused)
{
    /* Of the 13 ways to rank three queues, each spelt with the lowest numbers. */
    size_t refused = 0;
    size_t accepted = 0;
    for (uint8_t n = 0; n < 27; n++) {
        const struct lb_monitor_order order = {n % 3, n / 3 % 3, n / 9};
        const uint32_t used = 1U << order.entry | 1U << order.waiter | 1U << order.signaller;
        if ((used & (used + 1)) != 0)
            continue;
        if (lb_monitor_init(&scene.monitor, order) == EINVAL)
            refused++;
        else
            accepted++;
    }
    assert_int_equal(refused, 7);
    assert_int_equal(accepted, 6);
}

TEST(broadcast_wakes_all_in_order_and_a_signal_to_nobody_is_lost)
{
    static char names[] = "abc";
    pthread_t waiters[3];
    memset(&scene, 0, sizeof(scene));
    LB_MUST(lb_monitor_init(&scene.monitor, lb_order_hoare));
    lb_monitor_enter(&scene.monitor);
    lb_monitor_signal(&scene.monitor, &scene.condition);
    lb_monitor_leave(&scene.monitor);
    for (size_t i = 0; i < 3; i++)
        waiters[i] = start_waiter(&names[i]);
    lb_monitor_enter(&scene.monitor);
    assert_string_equal(scene.order, "");
    assert_false(lb_condition_is_empty(&scene.condition));
    lb_monitor_broadcast(&scene.monitor, &scene.condition);
    assert_string_equal(scene.order, "abc");
    assert_true(lb_condition_is_empty(&scene.condition));
    lb_monitor_leave(&scene.monitor);
    for (size_t i = 0; i < 3; i++)
        join(waiters[i]);
}

static void *wait_on_semaphores(LB_UNUSED void *argument)
{
    lb_sem_monitor_enter(&scene.on_semaphores);
    lb_add(&scene.waiting, 1U, SEQ_CST);
    lb_sem_monitor_wait(&scene.on_semaphores, &scene.sem_condition);
    note('W');
    lb_sem_monitor_leave(&scene.on_semaphores);
    return NULL;
}

static void *enter_on_semaphores(LB_UNUSED void *argument)
{
    lb_add(&scene.waiting, 1U, SEQ_CST);
    lb_sem_monitor_enter(&scene.on_semaphores);
    note('E');
    lb_sem_monitor_leave(&scene.on_semaphores);
    return NULL;
}

TEST(the_monitor_built_from_semaphores_has_hoares_order)
{
    memset(&scene, 0, sizeof(scene));
    LB_MUST(lb_sem_monitor_init(&scene.on_semaphores));
    LB_MUST(lb_sem_condition_init(&scene.sem_condition));
    const pthread_t waiter = start(wait_on_semaphores, NULL);
    AWAIT(lb_load(&scene.waiting, SEQ_CST) == 1);
    lb_sem_monitor_enter(&scene.on_semaphores);
    const pthread_t entrant = start(enter_on_semaphores, NULL);
    AWAIT(lb_load(&scene.waiting, SEQ_CST) == 2);
    lb_sem_monitor_signal(&scene.on_semaphores, &scene.sem_condition);
    note('S');
    assert_true(lb_sem_condition_is_empty(&scene.sem_condition));
    lb_sem_monitor_leave(&scene.on_semaphores);
    join(waiter);
    join(entrant);
    assert_string_equal(scene.order, "WSE");
    lb_sem_condition_destroy(&scene.sem_condition);
    lb_sem_monitor_destroy(&scene.on_semaphores);
}

RUN_TESTS(CASE(each_order_picks_its_own_sequence),
          CASE(only_hoare_puts_a_waiter_before_an_earlier_signaller),
          CASE(orders_with_entry_above_another_are_refused),
          CASE(broadcast_wakes_all_in_order_and_a_signal_to_nobody_is_lost),
          CASE(the_monitor_built_from_semaphores_has_hoares_order))
