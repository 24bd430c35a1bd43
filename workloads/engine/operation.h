/* One read or write of a workload, in each protocol. The measured loop inlines all of this. */
#ifndef LB_ENGINE_OPERATION_H
#define LB_ENGINE_OPERATION_H

#include "engine/busy.h"
#include "engine/protocol.h"
#include "engine/worker.h"
#include "support/clock.h"

struct lb_operation;

/* What a workload does. read and write spend `hold` turns of lb_busy where it exposes races. */
struct lb_sections {
    /* Optional, outside the lock: sets worker->key and returns the index of its lock. */
    size_t (*choose)(struct lb_worker *worker);
    /* Must survive inconsistent data, since an optimistic reader is told only afterwards. */
    uint64_t (*read)(struct lb_worker *worker, const lb_word *data, uint64_t hold);
    /* Optional: judges what read returned. Without it, anything but 0 is bad data. */
    bool (*accept)(struct lb_worker *worker, uint64_t observation);
    /* Left-right makes each write twice, so it must follow from the data and worker->random. */
    void (*write)(struct lb_worker *worker, lb_word *data, uint64_t hold);

    /* These three replace read and write if each part is copied alone. An empty part is NULL. */
    size_t (*part_of)(const struct lb_worker *worker);
    uint64_t (*read_part)(struct lb_worker *worker, const struct lb_version *part, uint64_t hold);
    struct lb_version *(*copy_part)(struct lb_worker *worker, const struct lb_version *part,
                                    uint64_t hold);

    /* This replaces them for a whole map. It counts the operation itself. */
    void (*delegate)(struct lb_operation op, enum lb_side side, uint64_t *acquired_at);
};

/* One operation. The pointers stay in registers; the compiler sees the rest as constants. */
struct lb_operation {
    struct lb_worker *worker;
    const struct lb_handle *handle;
    const _Atomic uint32_t *beat;
    struct lb_source source;
    const struct lb_sections *sections;
    enum lb_protocol protocol;
    uint64_t hold;
    bool timed;
};

/* An untimed operation on the worker's first lock. */
LB_INLINE struct lb_operation lb_operation_of(struct lb_worker *worker,
                                              const struct lb_sections *sections,
                                              enum lb_protocol protocol, uint64_t hold)
{
    return (struct lb_operation){.worker = worker,
                                 .handle = worker->handles,
                                 .beat = &worker->window->beat,
                                 .source = lb_source_of(worker->store),
                                 .sections = sections,
                                 .protocol = protocol,
                                 .hold = hold};
}

/* Turns the operation to the lock with that index, and to the data of worker->key. */
LB_INLINE void lb_aim(struct lb_operation *op, size_t lock)
{
    const struct lb_store *store = op->worker->store;
    op->handle = &op->worker->handles[lock];
    if (op->protocol == LB_MIRRORING)
        op->source.readers_copy = &store->readers_copies[lock];
    if (op->sections->part_of)
        op->source.version = &store->versions[op->sections->part_of(op->worker)];
}

/* Whether the beat has advanced since the worker last followed it. */
LB_INLINE bool lb_beat_changed(struct lb_operation op)
{
    return LB_UNLIKELY(atomic_load_explicit(op.beat, memory_order_relaxed) !=
                       op.worker->beat.number);
}

/* Call after a wait that the beat has passed. Returns whether the window is still open. */
LB_INLINE bool lb_follow_wait(struct lb_operation op, enum lb_side side)
{
    return op.timed ? lb_worker_follow(op.worker) : lb_worker_waited_untimed(op.worker, side);
}

/* Call just after an acquisition. Notes the time, and returns whether the window is still open. */
LB_INLINE bool lb_acquired(struct lb_operation op, enum lb_side side, uint64_t *acquired_at)
{
    if (op.timed)
        *acquired_at = lb_now();
    return !lb_beat_changed(op) || lb_follow_wait(op, side);
}

/* Counts a read, and notes if what it saw was bad data. */
LB_INLINE void lb_count_read(struct lb_operation op, uint64_t observation)
{
    if (LB_UNLIKELY(op.sections->accept ? !op.sections->accept(op.worker, observation)
                                        : observation))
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
        const uint64_t observation = op.sections->read(op.worker, op.source.data, op.hold);
        const bool failed = handle->type->read_retry(handle->state, handle->thread, begun);
        if (failed && !(late && atomic_load(&op.worker->window->closed_at)))
            continue;
        if (!late || lb_follow_wait(op, LB_READ))
            lb_count_read(op, observation);
        return;
    }
}

/* The workload's read of what lb_begin_read gave. */
LB_INLINE uint64_t lb_observe(struct lb_operation op, struct lb_view view)
{
    if (op.sections->read_part)
        return op.sections->read_part(op.worker, view.version, op.hold);
    return op.sections->read(op.worker, lb_words_seen(view, op.protocol), op.hold);
}

/* One read, in the lock's own protocol. It counts if the window is still open. */
LB_INLINE void lb_read_once(struct lb_operation op, uint64_t *acquired_at)
{
    if (op.protocol == LB_VALIDATING) {
        lb_read_optimistically(op, acquired_at);
        return;
    }
    const struct lb_view view = lb_begin_read(op.handle, op.protocol, op.source);
    if (lb_acquired(op, LB_READ, acquired_at))
        lb_count_read(op, lb_observe(op, view));
    lb_end_read(op.handle, op.protocol);
}

/* Counts a write. The store is atomic, since a stalled reader watches the count. */
LB_INLINE void lb_count_write(struct lb_worker *worker)
{
    __atomic_store_n(&worker->done[LB_WRITE], worker->done[LB_WRITE] + 1, __ATOMIC_RELAXED);
}

/* Call after retiring memory, with no lock held. It keeps a trial from filling the machine. */
LB_INLINE void lb_limit_retention(struct lb_worker *worker)
{
    const uint64_t unreported_bytes = 1 << 18;
    if (LB_UNLIKELY(worker->retention.peak - worker->peak_reported >= unreported_bytes))
        lb_worker_report_peak(worker);
}

/* Left-right, under the lock: the same write to each copy in turn. It counts once. */
LB_INLINE void lb_write_both_copies(struct lb_operation op)
{
    struct lb_worker *worker = op.worker;
    const uint64_t random = worker->random;
    const uint64_t balance = worker->balance;
    op.sections->write(worker, lb_hidden_copy(worker->store, op.source), op.hold);
    lb_swap_copies(op.handle, worker->store, op.source);
    worker->random = random;
    worker->balance = balance;
    op.sections->write(worker, lb_hidden_copy(worker->store, op.source), op.hold);
}

/* Copy-on-write, under the lock: publishes a changed copy, and returns the version it replaces. */
LB_INLINE struct lb_version *lb_write_copy(struct lb_operation op)
{
    struct lb_version *old = lb_newest_version(op.source);
    struct lb_version *copy;
    if (op.sections->copy_part) {
        copy = op.sections->copy_part(op.worker, old, op.hold);
    } else {
        copy = lb_copy_words(old->words, op.worker->store->words);
        op.sections->write(op.worker, copy->words, op.hold);
    }
    lb_publish(op.source, copy);
    return old;
}

/* One write, with all that its protocol adds: the copy, and getting rid of the old version. */
LB_INLINE void lb_write_once(struct lb_operation op, uint64_t *acquired_at)
{
    struct lb_version *old = NULL;
    lb_write_lock(op.handle);
    if (lb_acquired(op, LB_WRITE, acquired_at)) {
        if (lb_copies_on_write(op.protocol))
            old = lb_write_copy(op);
        else if (op.protocol == LB_MIRRORING)
            lb_write_both_copies(op);
        else /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): only copy_part replaces write */
            op.sections->write(op.worker, op.source.data, op.hold);
        lb_count_write(op.worker);
    }
    lb_write_unlock(op.handle);
    if (old) {
        lb_discard(op.handle, old, &op.worker->retention);
        lb_limit_retention(op.worker);
    }
}

#endif
