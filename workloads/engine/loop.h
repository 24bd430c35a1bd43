/*
 * The measured loop. Each workload compiles its own copies, one for each way of reading, with and
 * without busy work, so that the only calls left in it are the lock's own.
 */
#ifndef LB_ENGINE_LOOP_H
#define LB_ENGINE_LOOP_H

#include "engine/busy.h"
#include "engine/random.h"
#include "engine/worker.h"
#include "support/clock.h"

/* What a workload does. read and write spend `hold` turns of lb_busy where it exposes races. */
struct lb_steps {
    /* Optional, outside the lock: sets worker->key and returns the index of its lock. */
    size_t (*choose)(struct lb_worker *worker);
    /* Must survive inconsistent data, since an optimistic reader is told only afterwards. */
    uint64_t (*read)(struct lb_worker *worker, const lb_word *data, uint64_t hold);
    /* Optional: judges what read returned. Without it, anything but 0 is bad data. */
    bool (*accept)(struct lb_worker *worker, uint64_t observation);
    void (*write)(struct lb_worker *worker, lb_word *data, uint64_t hold);
};

/* One operation. The pointers stay in registers; the compiler sees the rest as constants. */
struct lb_operation {
    struct lb_worker *worker;
    const struct lb_handle *handle;
    const _Atomic uint32_t *beat;
    lb_word *data;
    const struct lb_steps *steps;
    enum lb_kind kind;
    uint64_t hold;
    bool timed;
};

/* An untimed operation on the worker's first lock. */
LB_INLINE struct lb_operation lb_operation_of(struct lb_worker *worker,
                                              const struct lb_steps *steps, enum lb_kind kind,
                                              uint64_t hold)
{
    return (struct lb_operation){.worker = worker,
                                 .handle = worker->handles,
                                 .beat = &worker->window->beat,
                                 .data = worker->store->data,
                                 .steps = steps,
                                 .kind = kind,
                                 .hold = hold};
}

/* Whether the beat has advanced since the worker last followed it. */
LB_INLINE bool lb_beat_changed(struct lb_operation op)
{
    return LB_UNLIKELY(atomic_load_explicit(op.beat, memory_order_relaxed) !=
                       op.worker->beat.number);
}

/* Call just after an acquisition. Notes the time, and returns whether the window is still open. */
LB_INLINE bool lb_acquired(struct lb_operation op, enum lb_side side, uint64_t *acquired_at)
{
    if (op.timed)
        *acquired_at = lb_now();
    if (!lb_beat_changed(op))
        return true;
    return op.timed ? lb_worker_follow(op.worker) : lb_worker_waited_untimed(op.worker, side);
}

/* Counts a read, and notes if what it saw was bad data. */
LB_INLINE void lb_count_read(struct lb_operation op, uint64_t observation)
{
    if (LB_UNLIKELY(op.steps->accept ? !op.steps->accept(op.worker, observation) : observation))
        op.worker->saw_bad_data = true;
    op.worker->done[LB_READ]++;
}

/* One read that starts over until no writer has come between. It counts if the window is open. */
LB_INLINE void lb_read_optimistically(struct lb_operation op, uint64_t *acquired_at)
{
    const struct lb_handle *handle = op.handle;
    for (;;) {
        const uint64_t begun = handle->type->read_begin(handle->state, handle->thread);
        if (op.timed)
            *acquired_at = lb_now();
        /* Do not follow the beat yet. A failed attempt is part of the wait that the beat dates. */
        const bool late = lb_beat_changed(op);
        const uint64_t observation = op.steps->read(op.worker, op.data, op.hold);
        const bool failed = handle->type->read_retry(handle->state, handle->thread, begun);
        if (failed && !(late && atomic_load(&op.worker->window->closed_at)))
            continue;
        if (!late ||
            (op.timed ? lb_worker_follow(op.worker) : lb_worker_waited_untimed(op.worker, LB_READ)))
            lb_count_read(op, observation);
        return;
    }
}

/* One read, in the lock's own way of reading. It counts if the window is still open. */
LB_INLINE void lb_read_once(struct lb_operation op, uint64_t *acquired_at)
{
    if (op.kind == LB_OPTIMISTIC) {
        lb_read_optimistically(op, acquired_at);
        return;
    }
    lb_read_lock(op.handle);
    if (lb_acquired(op, LB_READ, acquired_at)) {
        const lb_word *data =
            op.kind == LB_COPY_ON_WRITE ? lb_store_current(op.worker->store) : op.data;
        lb_count_read(op, op.steps->read(op.worker, data, op.hold));
    }
    lb_read_unlock(op.handle);
}

/* One write. Under copy-on-write that includes the copy and the wait for its readers. */
LB_INLINE void lb_write_once(struct lb_operation op, uint64_t *acquired_at)
{
    struct lb_store *store = op.worker->store;
    lb_word *retired = NULL;
    lb_write_lock(op.handle);
    if (lb_acquired(op, LB_WRITE, acquired_at)) {
        lb_word *data = op.kind == LB_COPY_ON_WRITE ? lb_store_copy(store) : op.data;
        op.steps->write(op.worker, data, op.hold);
        if (op.kind == LB_COPY_ON_WRITE)
            retired = atomic_exchange(&store->published, data); /* Pairs with lb_store_current. */
        op.worker->done[LB_WRITE]++;
    }
    lb_write_unlock(op.handle);
    if (retired) {
        op.handle->type->wait_for_readers(op.handle->state, op.handle->thread);
        free(retired);
    }
}

/* One read or write and, if it is timed, the sample of its wait. */
LB_INLINE void lb_operate(struct lb_operation op, enum lb_side side, bool timed)
{
    op.timed = timed;
    const uint64_t asked_at = timed ? lb_now() : 0;
    uint64_t acquired_at = 0;
    if (side == LB_READ)
        lb_read_once(op, &acquired_at);
    else
        lb_write_once(op, &acquired_at);
    if (timed)
        lb_worker_note_sample(op.worker, side, asked_at, acquired_at);
}

/* Draws and makes operations until the window closes. */
LB_INLINE void lb_loop_as(struct lb_worker *worker, const struct lb_steps *steps, enum lb_kind kind,
                          uint64_t hold, uint64_t think)
{
    /* A local copy stays in registers, where the original would be loaded after every call. */
    const struct lb_handle only = worker->handles[0];
    struct lb_operation op = lb_operation_of(worker, steps, kind, hold);
    op.handle = &only;
    uint64_t draws = worker->draws | 1;
    for (;;) {
        if (steps->choose)
            op.handle = &worker->handles[steps->choose(worker)];
        if (lb_beat_changed(op) && !lb_worker_catch_up(worker))
            return;
        const uint64_t draw = lb_draw(&draws);
        if (draw <= worker->last_untimed_read)
            lb_operate(op, LB_READ, false);
        else if (LB_LIKELY(draw > worker->last_timed_write))
            lb_operate(op, LB_WRITE, false);
        else
            lb_operate(op, draw <= worker->last_read ? LB_READ : LB_WRITE, true);
        lb_busy(think);
    }
}

#define LB_DEFINE_LOOP_AS(name, steps, kind)                                                       \
    static LB_NOINLINE void name##_bare(struct lb_worker *worker)                                  \
    {                                                                                              \
        lb_loop_as(worker, steps, kind, 0, 0);                                                     \
    }                                                                                              \
    static LB_NOINLINE void name(struct lb_worker *worker)                                         \
    {                                                                                              \
        if (worker->hold_turns || worker->think_turns)                                             \
            lb_loop_as(worker, steps, kind, worker->hold_turns, worker->think_turns);              \
        else                                                                                       \
            name##_bare(worker);                                                                   \
    }

/* Defines `static void name(struct lb_worker *)`, which works until the window closes. */
#define LB_DEFINE_LOOP(name, steps)                                                                \
    LB_DEFINE_LOOP_AS(name##_locked, steps, LB_DROP_IN)                                            \
    LB_DEFINE_LOOP_AS(name##_optimistic, steps, LB_OPTIMISTIC)                                     \
    LB_DEFINE_LOOP_AS(name##_copying, steps, LB_COPY_ON_WRITE)                                     \
    static void name(struct lb_worker *worker)                                                     \
    {                                                                                              \
        const enum lb_kind kind = lb_kind_of(worker->handles[0].type);                             \
        lb_worker_start(worker);                                                                   \
        if (kind == LB_OPTIMISTIC)                                                                 \
            name##_optimistic(worker);                                                             \
        else if (kind == LB_COPY_ON_WRITE)                                                         \
            name##_copying(worker);                                                                \
        else                                                                                       \
            name##_locked(worker);                                                                 \
    }

#endif
