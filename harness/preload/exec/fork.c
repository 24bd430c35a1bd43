#include "preload/exec/fork.h"

#include "preload/exec/caller.h"
#include "preload/exec/futex_lock.h"
#include "preload/exec/holds.h"
#include "preload/exec/records.h"
#include "preload/exec/threads.h"

/* Forgets the missing readers and waiters of a record, and keeps what this thread holds. */
static void rebuild(uint32_t number)
{
    struct lb_record *record = &lb_records[number];
    struct lb_hold *mine = lb_my_hold(number);
    if (!lb_replace_stand_in(record) || (mine && lb_take_context(mine) != 0))
        lb_give_up("cannot make the lock '%s' anew after fork", lb_stand_ins[LB_RWLOCKS].name);
    if (mine && lb_status_of(mine) >= LB_HOLDS_READ && mine->recursions != LB_MOVED_TO_GLIBC)
        lb_enter(record, mine->context, lb_side_of(mine));
}

/*
 * A mutex's own word says whether it is held, so it can simply get another record. That goes for
 * this thread's too, since a stand-in may know its holder by an id that has now changed.
 */
static void forget_mutex_holds(struct lb_thread *thread)
{
    LB_EACH_HOLD (hold, thread) {
        if (hold->key && lb_target_of(lb_record_of(hold)) == LB_MUTEXES) {
            lb_abandon_record(lb_record_of(hold));
            lb_drop_hold(thread, hold);
        }
    }
}

/* A missing writer may have left the data half changed. Its lock stays held, as glibc's would. */
static void forget_holds(struct lb_thread *missing)
{
    LB_EACH_HOLD (hold, missing) {
        const uint32_t number = hold->key / LB_STATUSES;
        if (!hold->key || lb_status_of(hold) == LB_HOLDS_WRITE)
            continue;
        lb_loans[number].turnstile = LB_UNLOCKED;
        const struct lb_hold *writer = lb_some_hold(number, LB_HOLDS_WRITE);
        if (lb_records[number].tag && (!writer || writer == lb_my_hold(number)))
            rebuild(number);
        lb_drop_hold(missing, hold);
    }
    /* It may have been between changing a hold and counting it. */
    for (size_t i = 0; i < LB_HOLD_CHAINS; i++) {
        missing->chains[i].spilled = 0;
        for (const struct lb_hold *hold = missing->chains[i].next; hold; hold = hold->next)
            if (hold->key)
                missing->chains[i].spilled++;
    }
}

static void after_fork_in_parent(void)
{
    LB_MINE(lb_my).forking_from = 0;
    lb_choose_chains();
}

void lb_mend_after_fork(void)
{
    if (!LB_MINE(lb_my).forking_from || getpid() == LB_MINE(lb_my).forking_from)
        return;
    const struct lb_caller caller = lb_save_caller();
    after_fork_in_parent();
    lb_mend_records();
    lb_mend_threads();
    LB_MINE(lb_my).inside++;
    LB_EACH_THREAD (thread) {
        forget_mutex_holds(thread);
        if (thread != LB_MINE(lb_my).thread)
            forget_holds(thread);
    }
    LB_MINE(lb_my).inside--;
    (void)lb_restore_caller(caller, 0);
}

/*
 * It closes this thread's fast path, since the child's handlers may run before ours. It takes no
 * mutex: another handler could then wait for a thread that needs it.
 */
static void before_fork(void)
{
    LB_MINE(lb_my).forking_from = getpid();
    lb_choose_chains();
}

void lb_watch_for_forks(void)
{
    if (pthread_atfork(before_fork, after_fork_in_parent, lb_mend_after_fork) != 0)
        lb_give_up("cannot install a fork handler");
}
