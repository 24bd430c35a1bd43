/*
 * The real source of `exec` for a mutex with a record. Four threads lock, try, time out, wait on a
 * condition and unlock for each other, while sweeps come.
 */
#include "adaptive_model.h"
#include "exec_model.h"
#include "mutex_model.h"
#include "preload/exec/allocator.h"
#include "preload/exec/mutex_records.h"
#include "preload/exec/mutexes.h"

enum { OPERATIONS = 2 };

static pthread_mutex_t mutex;
static bool with_hand_overs;

bool lb_is_in_allocator(LB_UNUSED uintptr_t code)
{
    return false;
}

static int wait_in_glibc(pthread_mutex_t *which)
{
    park_as_glibc(which, LB_CONTENDED);
    return 0;
}

static int try_in_glibc(pthread_mutex_t *which)
{
    return lb_acquire_mutex(which, 0);
}

static int time_out_in_glibc(pthread_mutex_t *which, LB_UNUSED clockid_t clock,
                             LB_UNUSED const struct timespec *deadline)
{
    return try_in_glibc(which) ? ETIMEDOUT : 0;
}

struct lb_glibc lb_glibc = {.mutex_lock = wait_in_glibc,
                            .mutex_trylock = try_in_glibc,
                            .mutex_clocklock = time_out_in_glibc};

bool scenario_select(const char *name)
{
    with_hand_overs = strstr(name, "+hand-overs") != NULL;
    lb_stand_ins[LB_MUTEXES] = lb_cas_spin_type;
    return strstr(name, "records") != NULL;
}

void scenario_prepare(void)
{
    prepare_clock();
    prepare_records();
    prepare_mutex(&mutex);
}

void scenario_interrupt(void)
{
}

static bool acquire(void)
{
    const struct timespec deadline = some_deadline();
    const struct lb_request timed = lb_request_until(LB_WRITE, CLOCK_MONOTONIC, &deadline);
    const struct lb_request *const ways[] = {&timed, &lb_trying_write, &lb_blocking_write,
                                             &lb_blocking_write};
    return lb_lock_by_record(&mutex, ways[model_choose(LB_COUNT(ways))], 0) == 0;
}

static void wait_on_condition(void)
{
    const bool has_left = lb_leave_for_condition(&mutex);
    model_require(lb_release_mutex(&mutex) == 0);
    park_as_glibc(&mutex, LB_CONTENDED);
    if (has_left)
        lb_return_from_condition(&mutex);
}

static void unlock(void)
{
    model_touch_data(true);
    model_require(lb_unlock_by_record(&mutex) == 0);
}

void scenario_run(LB_UNUSED uint32_t thread)
{
    for (uint32_t i = 0; i < OPERATIONS; i++) {
        const uint32_t choice = model_choose(8);
        if (choice < 3 && with_hand_overs && take_over_soon())
            unlock();
        if (choice == 3)
            sweep_records();
        if (!acquire())
            continue;
        model_touch_data(true);
        if (choice == 4)
            wait_on_condition();
        if (!with_hand_overs || model_choose(2) || !hand_over())
            unlock();
    }
}
