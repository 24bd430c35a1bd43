#include "engine/worker.h"

#include "engine/random.h"
#include "support/clock.h"
#include "support/compiler.h"

enum { SAMPLES_PER_TUNING = 32 };

uint64_t lb_read_threshold(double read_pct)
{
    return read_pct < 100 ? (uint64_t)(read_pct / 100 * 0x1p63) * 2 : UINT64_MAX;
}

uint64_t lb_worker_measured(const struct lb_worker *worker, enum lb_side side)
{
    return worker->done[side] - worker->done_in_warmup[side];
}

uint64_t lb_worker_writes(const struct lb_worker *worker)
{
    return __atomic_load_n(&worker->done[LB_WRITE], __ATOMIC_RELAXED);
}

uint32_t lb_worker_beat(const struct lb_worker *worker)
{
    return __atomic_load_n(&worker->beat.number, __ATOMIC_RELAXED);
}

const char *lb_find_violation(const struct lb_store *store, struct lb_worker *const workers[],
                              uint32_t count)
{
    struct lb_totals totals = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (workers[i]->saw_bad_data)
            return "a reader saw torn or stale data";
        totals.writes += workers[i]->done[LB_WRITE];
        totals.balance += workers[i]->balance;
    }
    return lb_store_is_intact(store, totals) ? NULL : "an update was lost";
}

/* The draw that picks the side also picks the samples: those nearest to the line between them. */
static void apply_strides(struct lb_worker *worker)
{
    const bool sampling = worker->sample_gap_ns > 0;
    const uint64_t reads = worker->last_read / worker->sampler[LB_READ].stride;
    const uint64_t writes = (UINT64_MAX - worker->last_read) / worker->sampler[LB_WRITE].stride;
    worker->last_untimed_read = worker->last_read - (sampling ? reads : 0);
    worker->last_timed_write = worker->last_read + (sampling ? writes : 0);
}

static uint64_t fitting_stride(const struct lb_worker *worker, enum lb_side side, uint64_t now)
{
    const struct lb_sampler *sampler = &worker->sampler[side];
    const uint64_t elapsed = now > sampler->tuned_at ? now - sampler->tuned_at : 1;
    const uint64_t done = worker->done[side] - sampler->done_then;
    return LB_MAX(done * worker->sample_gap_ns / elapsed, 1);
}

static void set_stride(struct lb_worker *worker, enum lb_side side, uint64_t stride, uint64_t now)
{
    worker->sampler[side] =
        (struct lb_sampler){.stride = stride, .tuned_at = now, .done_then = worker->done[side]};
}

void lb_worker_start(struct lb_worker *worker)
{
    const uint64_t now = lb_now();
    set_stride(worker, LB_READ, 1, now);
    set_stride(worker, LB_WRITE, 1, now);
    apply_strides(worker);
}

/* A worker that leaves some waits untimed needs the beat to date the long ones. */
static bool times_only_some(const struct lb_worker *worker)
{
    return worker->sample_gap_ns &&
           (worker->last_untimed_read > 0 || worker->last_timed_write < UINT64_MAX);
}

bool lb_worker_follow(struct lb_worker *worker)
{
    const uint32_t beat = atomic_load(&worker->window->beat);
    /* The close is read before the opening, so that we cannot see it and miss the opening. */
    const bool closed = atomic_load(&worker->window->closed_at) != 0;
    if (!worker->measuring && atomic_load(&worker->window->opened_at)) {
        worker->measuring = true;
        worker->done_in_warmup[LB_READ] = worker->done[LB_READ];
        worker->done_in_warmup[LB_WRITE] = worker->done[LB_WRITE];
    }
    /*
     * The worker's beat is not updated after the close, so every later check comes here and stops.
     */
    if (closed)
        return false;
    if (beat != worker->beat.number) {
        __atomic_store_n(&worker->beat.number, beat, __ATOMIC_RELAXED); /* see lb_worker_beat */
        worker->beat.seen_at = lb_now();
    }
    return true;
}

bool lb_worker_catch_up(struct lb_worker *worker)
{
    if (!lb_worker_follow(worker))
        return false;
    /* A side that has slowed down would be slow to reach its next tuning, so it is tuned now. */
    const uint64_t now = lb_now();
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        const uint64_t stride = fitting_stride(worker, side, now);
        if (stride <= worker->sampler[side].stride / 2)
            set_stride(worker, side, stride, now);
    }
    apply_strides(worker);
    if (times_only_some(worker))
        lb_window_set_alarm(worker->window, now);
    return true;
}

bool lb_worker_waited_untimed(struct lb_worker *worker, enum lb_side side)
{
    /*
     * The wait began after our last look at the clock and before the first beat that we missed.
     * A short one may be one of many in that span, so it gets only what is certain. A long one
     * nearly always began within microseconds of that look.
     */
    const uint64_t now = lb_now();
    const uint64_t missed_at = lb_window_beat_after(worker->window, worker->beat);
    const bool is_long = missed_at < now && now - missed_at > LB_BEAT_NS * 3 / 4;
    const uint64_t began = is_long ? worker->beat.seen_at : missed_at;
    uint64_t ns;
    if (worker->sample_gap_ns && lb_window_overlap(worker->window, began, now, &ns))
        worker->waits[side].max = LB_MAX(worker->waits[side].max, ns);
    return lb_worker_catch_up(worker);
}

static void add_wait(struct lb_worker *worker, enum lb_side side, uint64_t from, uint64_t to,
                     uint64_t weight)
{
    uint64_t ns;
    if (worker->sample_gap_ns && lb_window_overlap(worker->window, from, to, &ns))
        lb_histogram_add(&worker->waits[side], ns, weight);
}

void lb_worker_note_wait(struct lb_worker *worker, enum lb_side side, uint64_t from, uint64_t to)
{
    add_wait(worker, side, from, to, 1);
}

void lb_worker_note_sample(struct lb_worker *worker, enum lb_side side, uint64_t from, uint64_t to)
{
    struct lb_sampler *sampler = &worker->sampler[side];
    add_wait(worker, side, from, to, sampler->stride);
    worker->beat.seen_at = LB_MAX(worker->beat.seen_at, to);
    lb_window_tick(worker->window, to);
    if (++sampler->samples_since == SAMPLES_PER_TUNING) {
        set_stride(worker, side, fitting_stride(worker, side, to), to);
        apply_strides(worker);
    }
    if (times_only_some(worker))
        lb_window_put_off_alarm(worker->window, to);
}

void lb_worker_report_peak(struct lb_worker *worker)
{
    struct lb_store *store = worker->store;
    const uint64_t more = worker->retention.peak - worker->peak_reported;
    worker->peak_reported += more;
    if (atomic_fetch_add(&store->retained, more) + more <= store->most_retained ||
        !store->most_retained)
        return;
    while (lb_worker_follow(worker))
        lb_sleep_until(lb_now() + LB_MS);
}
