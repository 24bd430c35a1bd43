#include "preload/exec/fork.h"

#include "preload/common/tenancy.h"
#include "preload/exec/holds.h"
#include "preload/exec/latch.h"
#include "preload/exec/records.h"
#include "preload/exec/storage.h"

LB_THREAD_LOCAL pid_t lb_forking_from;

static bool has_missing_writer(uint32_t number)
{
    LB_EACH_THREAD (thread) {
        const struct lb_hold *hold = thread == lb_me ? NULL : lb_find_hold(thread, number);
        if (hold && lb_step_of(hold) == LB_HOLDS_WRITE)
            return true;
    }
    return false;
}

/* Forgets the missing readers and waiters of a record, and keeps what this thread holds. */
static void rebuild(uint32_t number)
{
    struct lb_record *record = &lb_records[number];
    struct lb_hold *mine = lb_me ? lb_find_hold(lb_me, number) : NULL;
    if (!lb_replace_stand_in(record) || (mine && lb_take_seat(mine) != 0))
        lb_give_up("cannot make the lock '%s' anew after fork", lb_stand_in.name);
    if (mine && lb_step_of(mine) >= LB_HOLDS_READ && mine->recursions != LB_RELEASED_ELSEWHERE)
        lb_enter(record, mine->seat, lb_step_of(mine) == LB_HOLDS_READ ? LB_READ : LB_WRITE);
}

/* A missing writer may have left the data half changed. Its lock stays held, as glibc's would. */
static void forget_holds(struct lb_thread *missing)
{
    LB_EACH_HOLD (hold, missing) {
        const uint32_t number = hold->key / LB_STEPS;
        if (!hold->key || lb_step_of(hold) == LB_HOLDS_WRITE)
            continue;
        lb_records[number].gate = LB_LATCH_FREE;
        if (lb_records[number].tag && !has_missing_writer(number))
            rebuild(number);
        lb_drop_hold(missing, hold);
    }
    /* It may have been between changing a hold and counting it. */
    for (size_t i = 0; i < LB_HOLD_CHAINS; i++) {
        missing->chains[i].spilled = 0;
        for (const struct lb_hold *hold = missing->chains[i].next; hold; hold = hold->next)
            missing->chains[i].spilled += hold->key != 0;
    }
}

void lb_mend_after_fork(void)
{
    if (!lb_forking_from || getpid() == lb_forking_from)
        return;
    lb_forking_from = 0;
    lb_mend_storage();
    lb_mend_records();
    lb_inside++;
    LB_EACH_THREAD (thread) {
        thread->latch = LB_LATCH_FREE;
        LB_MUST(lb_tenancy_init(&thread->tenancy, PTHREAD_PROCESS_PRIVATE));
        if (thread == lb_me)
            (void)lb_move_in(&thread->tenancy); /* It has just been made vacant. */
        else
            forget_holds(thread);
    }
    lb_inside--;
}

/* It takes no latch: another handler could then wait for a thread that needs it. */
static void before_fork(void)
{
    lb_forking_from = getpid();
}

static void after_fork_in_parent(void)
{
    lb_forking_from = 0;
}

void lb_watch_for_forks(void)
{
    if (pthread_atfork(before_fork, after_fork_in_parent, lb_mend_after_fork) != 0)
        lb_give_up("cannot install a fork handler");
}
