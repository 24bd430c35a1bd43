#include "measuring/trial/staller.h"

#include "support/clock.h"

/* Sums over the workers that write. */
struct counts {
    uint64_t writers, writes, beats, retired_bytes, freed_bytes;
};

static struct counts counts_of(const struct lb_staller *staller)
{
    const struct lb_scenario_plan *scenario = staller->trial->scenario;
    struct counts counts = {0};
    for (uint32_t i = 0; i < scenario->threads; i++) {
        const struct lb_worker *worker = staller->workers[i];
        if (lb_thread_read_pct(scenario, i) >= 100)
            continue;
        counts.writers++;
        counts.writes += lb_worker_writes(worker);
        counts.beats += lb_worker_beat(worker);
        counts.freed_bytes += __atomic_load_n(&worker->retention.freed, __ATOMIC_RELAXED);
        counts.retired_bytes += __atomic_load_n(&worker->retention.retired, __ATOMIC_RELAXED);
    }
    return counts;
}

/* What was retired before the stall may be freed during it, and so does not count. */
static void note_memory(struct lb_measurement *measured, struct counts first, struct counts last)
{
    if (!last.retired_bytes)
        return;
    measured->stall_retired_bytes = (double)(last.retired_bytes - first.retired_bytes);
    measured->stall_freed_bytes =
        (double)(last.freed_bytes - LB_MIN(last.freed_bytes, first.retired_bytes));
}

/* Writes count in the second half, since it can take writers a while to run into the reader. */
static bool sleep_inside(struct lb_worker *worker)
{
    const struct lb_staller *staller = (struct lb_staller *)worker;
    const struct lb_scenario_plan *scenario = staller->trial->scenario;
    const uint64_t stall_ns = scenario->workload.stall_ns;
    const uint64_t closes_at =
        atomic_load(&worker->window->opened_at) + staller->trial->duration_ns;
    const uint64_t start = lb_now();
    const uint64_t end = LB_MIN(start + stall_ns, closes_at);
    /* The lock kept the reader out for so long that little of the window is left. */
    if (end < start + stall_ns / 2)
        return false;
    const struct counts first = counts_of(staller);
    lb_sleep_until(start + (end - start) / 2);
    const struct counts halfway = counts_of(staller);
    const uint64_t halfway_at = lb_now();
    lb_window_tick(worker->window, halfway_at);
    lb_sleep_until(end);
    const struct counts last = counts_of(staller);

    /* No writes can also mean that none was due, or that there was no time for one. */
    const uint64_t needed_ns =
        LB_MAX((end - start) / 4, LB_BEAT_NS) + 2 * (scenario->hold_ns + scenario->think_ns);
    const bool are_stuck =
        last.writers && last.beats == halfway.beats && halfway_at + needed_ns <= end;
    if (last.writes > halfway.writes || are_stuck)
        staller->measured->stall_writes = (double)(last.writes - halfway.writes);
    note_memory(staller->measured, first, last);
    return false;
}

/* It is attached only for its one read, since under quiescent states an idle thread is a stall. */
int lb_stall_reader(struct lb_staller *staller, const struct lb_lock *lock)
{
    struct lb_worker *worker = &staller->worker;
    struct lb_handle handle;
    const int error = lb_attach(&handle, lock);
    if (error)
        return error;
    worker->handles = &handle;
    worker->last_read = lb_read_threshold(100);
    worker->stall = sleep_inside;
    worker->store->workload.type->run(worker);
    worker->handles = NULL;
    lb_detach(&handle);
    return 0;
}
