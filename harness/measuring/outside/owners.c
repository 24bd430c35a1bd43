#include "measuring/outside/owners.h"

#include <errno.h>

#include "measuring/outside/sampling.h"
#include "support/clock.h"

/* A sample interrupts the holder, and so all who wait for it. */
static const uint64_t sample_gap_ns = 30 * LB_MS;

static const struct lb_holder_weight unseen = {.state = LB_UNSEEN};

/* A holder that unlocks and locks again leaves a lower word, until a waiter comes back. */
static bool is_still_held(const struct lb_watched_thread *waiter)
{
    const struct lb_futex_state now = lb_inspect_futex(waiter->id, &waiter->sleep.futex);
    return now.awaited == waiter->futex.awaited && now.word >= waiter->futex.word;
}

static struct lb_holder_weight sight_runner(struct lb_owners *owners, struct lb_look *look,
                                            struct lb_member owner,
                                            const struct lb_watched_thread *waiter)
{
    owners->sampled_at = lb_now();
    const int error = owners->sampling_error
                          ? owners->sampling_error
                          : lb_sample_runner(&look->snapshot, owner.process->id, owner.thread->id);
    if (error == ETIMEDOUT || error == ESRCH || !is_still_held(waiter))
        return unseen;
    owners->sampling_error = error;
    /* The timer counts only while the thread has a CPU. */
    const enum lb_holder_state state =
        lb_now() - owners->sampled_at > LB_MS ? LB_PREEMPTED : LB_RUNNING;
    return (struct lb_holder_weight){
        .stack = error ? 0 : lb_stack_of(look->stacks, &owner.process->map, &look->snapshot, true),
        .state = state};
}

static enum lb_holder_state state_in(pid_t thread, const struct lb_system_call *call)
{
    struct lb_futex_wait wait;
    if (!lb_decode_futex(call, &wait))
        return lb_awaits_work(call->number) ? LB_AWAITING_WORK : LB_BLOCKED;
    const enum lb_shape shape = lb_inspect_futex(thread, &wait).shape;
    return shape == LB_LOCK_SHAPE || shape == LB_MUTEX_SHAPE || shape == LB_RWLOCK_SHAPE
               ? LB_ON_OTHER_LOCK
               : LB_BLOCKED;
}

/* Between samples, a lock's last running holder stands for others. Returns false if it has none. */
static bool sight(struct lb_owners *owners, struct lb_look *look, struct lb_member owner,
                  const struct lb_watched_thread *waiter, struct lb_holder_weight *holder)
{
    const struct lb_task_times times = lb_read_task_times(owner.process->id, owner.thread->id);
    const struct lb_system_call call = lb_read_system_call(owner.process->id, owner.thread->id);
    if (!call.stack_pointer && lb_now() - owners->sampled_at < sample_gap_ns) {
        *holder = owners->last_runner;
        return owners->last_lock == waiter->futex.lock;
    }
    if (!call.stack_pointer) {
        *holder = owners->last_runner = sight_runner(owners, look, owner, waiter);
        owners->last_lock = waiter->futex.lock;
        return true;
    }
    lb_copy_sleeper(&look->snapshot, owner.process->id, owner.thread->id, &call);
    *holder = unseen;
    if (is_still_held(waiter) && lb_has_not_run(owner, times))
        *holder = (struct lb_holder_weight){
            .stack = lb_stack_of(look->stacks, &owner.process->map, &look->snapshot, true),
            .state = state_in(owner.thread->id, &call)};
    return true;
}

void lb_blame_owner(struct lb_owners *owners, struct lb_look *look, lb_watched_processes processes,
                    struct lb_member waiter, double weight)
{
    const struct lb_watched_thread *thread = waiter.thread;
    if (thread->has_ended || !thread->asleep_since || thread->sleep.on != LB_ON_FUTEX ||
        thread->futex.shape == LB_JOIN_SHAPE || look->stacks->is_in_preload[thread->sleep.stack])
        return;
    const struct lb_member owner = lb_awaited_by(processes, waiter);
    struct lb_seen_owner *seen = owners->seen;
    while (seen < owners->seen + owners->count &&
           (seen->thread != owner.thread || seen->lock != thread->futex.lock))
        seen++;
    if (!owner.thread || seen == owners->seen + LB_OWNERS_PER_LOOK)
        return;
    if (seen == owners->seen + owners->count) {
        *seen = (struct lb_seen_owner){.thread = owner.thread, .lock = thread->futex.lock};
        if (!sight(owners, look, owner, thread, &seen->holder))
            return;
        owners->count++;
    }
    seen->holder.weight = weight;
    lb_tally_holder(look->tally, thread->sleep.stack, seen->holder);
}
