#include "preload/exec/threads.h"

#include <signal.h>

#include "preload/common/ownership.h"
#include "preload/exec/fallback.h"
#include "preload/exec/futex_lock.h"
#include "preload/exec/holds.h"
#include "preload/exec/records.h"

/* A reader that has waited for so many of the watchdog's rounds may be waited for in its turn. */
enum { STALLED_AGE = 10 };
#define ROUND_NS (100 * LB_MS)

struct lb_thread *lb_threads;
__extension__ static struct lb_hold never_free[LB_HOLD_CHAINS] = {
    [0 ... LB_HOLD_CHAINS - 1] = {.spilled = 1}};
LB_PER_THREAD(struct lb_own, lb_my) = {.chains = {never_free, never_free}};

static bool has_watchdog; /* under the records' mutex */

static bool holds_nothing(struct lb_thread *thread)
{
    LB_EACH_HOLD (hold, thread)
        if (lb_status_of(hold) && !lb_is_moved_to_glibc(hold))
            return false;
    return true;
}

static bool is_alive(struct lb_thread *thread)
{
    if (!lb_take_ownership(&thread->ownership))
        return true;
    LB_MUST(lb_glibc.mutex_unlock(&thread->ownership));
    return false;
}

/* Whether one thread could wait for another's hold. A thread may end while it holds a lock. */
static bool needs_watchdog(void)
{
    uint32_t living = 0;
    uint32_t holders = 0;
    LB_EACH_THREAD (thread) {
        if (!lb_load(&thread->uses_rwlocks, RELAXED))
            continue;
        const bool lives = is_alive(thread);
        living += lives;
        holders += lives || !holds_nothing(thread);
        if (living > 0 && holders > 1)
            return true;
    }
    return false;
}

/* A stand-in that holds readers back behind a writer cannot tell that this ends in a deadlock. */
static void free_stalled_readers(void)
{
    LB_EACH_THREAD (thread)
        LB_EACH_HOLD (hold, thread) {
            const uint32_t key = lb_load(&hold->key, ACQUIRE); /* Pairs with lb_set_status. */
            const uint32_t status = key % LB_STATUSES;
            if (!key || (lb_load(&hold->age, RELAXED) < STALLED_AGE &&
                         lb_add(&hold->age, 1, RELAXED) < STALLED_AGE))
                continue;
            const struct lb_hold *reader = status == LB_ASKS_READ || status == LB_QUEUES_TO_READ
                                               ? lb_some_hold(key / LB_STATUSES, LB_HOLDS_READ)
                                               : NULL;
            if (reader && lb_load(&reader->age, RELAXED) >= STALLED_AGE)
                lb_fall_back(key / LB_STATUSES);
        }
}

/* It ends when it is not needed, so that it never keeps the process alive. */
static void *watch(LB_UNUSED void *nothing)
{
    for (bool is_needed = true; is_needed;) {
        lb_futex_sleep_until(lb_now() + ROUND_NS);
        lb_lock_records();
        free_stalled_readers();
        is_needed = has_watchdog = needs_watchdog();
        lb_unlock_records();
    }
    return NULL;
}

/* It takes none of the program's signals. If it cannot start, the program goes on without it. */
static void start_watchdog(void)
{
    sigset_t all;
    sigset_t usual;
    pthread_t watchdog;
    LB_MUST_SYS(sigfillset(&all));
    LB_MUST(pthread_sigmask(SIG_SETMASK, &all, &usual));
    LB_MINE(lb_my).inside++;
    if (pthread_create(&watchdog, NULL, watch, NULL) == 0)
        LB_MUST(pthread_detach(watchdog));
    LB_MINE(lb_my).inside--;
    LB_MUST(pthread_sigmask(SIG_SETMASK, &usual, NULL));
}

/* What a thread still held when it ended must not become the next owner's. */
static struct lb_thread *take_over(void)
{
    LB_EACH_THREAD (thread) {
        if (!lb_take_ownership(&thread->ownership))
            continue;
        if (holds_nothing(thread))
            return thread;
        LB_MUST(lb_glibc.mutex_unlock(&thread->ownership));
    }
    return NULL;
}

static void renew_ownership(struct lb_thread *thread, bool is_mine)
{
    LB_MUST(lb_ownership_init(&thread->ownership, PTHREAD_PROCESS_PRIVATE));
    if (is_mine)
        (void)lb_take_ownership(&thread->ownership); /* It has only just been made. */
}

static struct lb_thread *make_thread(void)
{
    struct lb_thread *thread = lb_take_storage(sizeof(*thread));
    renew_ownership(thread, true);
    thread->next = lb_load(&lb_threads, RELAXED);
    while (!lb_cas(&lb_threads, &thread->next, thread, SEQ_CST)) /* Pairs with LB_EACH_THREAD. */
        continue;
    return thread;
}

void lb_register_thread(void)
{
    struct lb_thread *thread = take_over();
    thread = thread ? thread : make_thread();
    thread->owners++;
    lb_store(&thread->uses_rwlocks, false, RELAXED);
    lb_store(&thread->handle, pthread_self(), RELAXED);
    LB_EACH_HOLD (hold, thread)
        hold->serial = 0; /* so that each context is attached anew */
    LB_MINE(lb_my).errno_place = &errno;
    LB_MINE(lb_my).thread = thread;
    lb_choose_chains();
}

void lb_watch_for_stalls(void)
{
    lb_store(&LB_MINE(lb_my).thread->uses_rwlocks, true, RELAXED);
    lb_choose_chains();
    lb_lock_records();
    const bool starts = !has_watchdog && (has_watchdog = needs_watchdog());
    lb_unlock_records();
    if (starts)
        start_watchdog();
}

void lb_choose_chains(void)
{
    struct lb_own *my = &LB_MINE(lb_my);
    const bool is_open = my->thread && !my->forking_from;
    my->chains[LB_MUTEXES] = is_open ? my->thread->chains : never_free;
    my->chains[LB_RWLOCKS] = is_open && my->thread->uses_rwlocks ? my->thread->chains : never_free;
}

void lb_mend_threads(void)
{
    has_watchdog = false;
    LB_EACH_THREAD (thread) {
        thread->mutex = LB_UNLOCKED;
        renew_ownership(thread, thread == LB_MINE(lb_my).thread);
    }
}
