/*
 * The measured loop. Each workload compiles its own copies, one for each protocol, with and
 * without busy work, so that the only calls left in it are the lock's own.
 */
#ifndef LB_ENGINE_LOOP_H
#define LB_ENGINE_LOOP_H

#include "engine/random.h"
#include "engine/stall.h"

/* Under quiescent states, as in an event loop that handles so many cheap requests at a time. */
enum { LB_OPERATIONS_PER_QUIESCENT_STATE = 64 };

/* One read or write and, if it is timed, the sample of its wait. */
LB_INLINE void lb_operate(struct lb_operation op, enum lb_side side, bool timed)
{
    op.timed = timed;
    const uint64_t asked_at = timed ? lb_now() : 0;
    uint64_t acquired_at = 0;
    if (op.protocol == LB_DELEGATING)
        op.sections->delegate(op, side, &acquired_at);
    else if (side == LB_READ)
        lb_read_once(op, &acquired_at);
    else
        lb_write_once(op, &acquired_at);
    if (timed)
        lb_worker_note_sample(op.worker, side, asked_at, acquired_at);
}

/* Draws and makes operations until the window closes. */
LB_INLINE void lb_loop_as(struct lb_worker *worker, const struct lb_sections *sections,
                          enum lb_protocol protocol, uint64_t hold, uint64_t think)
{
    /* A local copy stays in registers, where the original would be loaded after every call. */
    const struct lb_handle only = worker->handles[0];
    struct lb_operation op = lb_operation_of(worker, sections, protocol, hold);
    op.handle = &only;
    uint64_t draws = worker->draws | 1;
    for (uint32_t made = 1;; made++) {
        if (sections->choose)
            lb_aim(&op, sections->choose(worker));
        if (lb_beat_changed(op) && !lb_worker_catch_up(worker))
            return;
        const uint64_t draw = lb_draw(&draws);
        if (draw <= worker->last_untimed_read)
            lb_operate(op, LB_READ, false);
        else if (LB_LIKELY(draw > worker->last_timed_write))
            lb_operate(op, LB_WRITE, false);
        else
            lb_operate(op, draw <= worker->last_read ? LB_READ : LB_WRITE, true);
        if (protocol == LB_QUIESCING &&
            (hold || think || made % LB_OPERATIONS_PER_QUIESCENT_STATE == 0))
            lb_quiesce(op.handle, protocol);
        lb_busy(think);
    }
}

/* Defines `static void name(struct lb_worker *)`, the loop of one protocol. */
#define LB_DEFINE_LOOP_AS(name, sections, protocol)                                                \
    static LB_NOINLINE void name##_bare(struct lb_worker *worker)                                  \
    {                                                                                              \
        lb_loop_as(worker, sections, protocol, 0, 0);                                              \
    }                                                                                              \
    static LB_NOINLINE void name(struct lb_worker *worker)                                         \
    {                                                                                              \
        if (worker->hold_turns || worker->think_turns)                                             \
            lb_loop_as(worker, sections, protocol, worker->hold_turns, worker->think_turns);       \
        else                                                                                       \
            name##_bare(worker);                                                                   \
    }

/* The same for three protocols. It runs the lock's own, unless the worker is there to stall. */
#define LB_DEFINE_LOOPS_AS(name, sections, first, second, third)                                   \
    LB_DEFINE_LOOP_AS(name##_##first, sections, first)                                             \
    LB_DEFINE_LOOP_AS(name##_##second, sections, second)                                           \
    LB_DEFINE_LOOP_AS(name##_##third, sections, third)                                             \
    static void name(struct lb_worker *worker)                                                     \
    {                                                                                              \
        const enum lb_protocol protocol = lb_protocol_of(worker->handles[0].type);                 \
        lb_worker_start(worker);                                                                   \
        if (worker->stall)                                                                         \
            lb_read_stalled(worker, sections);                                                     \
        else if (protocol == (first))                                                              \
            name##_##first(worker);                                                                \
        else if (protocol == (second))                                                             \
            name##_##second(worker);                                                               \
        else                                                                                       \
            name##_##third(worker);                                                                \
    }

#define LB_DEFINE_IN_PLACE_LOOP(name, sections)                                                    \
    LB_DEFINE_LOOPS_AS(name, sections, LB_LOCKING, LB_VALIDATING, LB_MIRRORING)
#define LB_DEFINE_COPYING_LOOP(name, sections)                                                     \
    LB_DEFINE_LOOPS_AS(name, sections, LB_COPYING, LB_PROTECTING, LB_QUIESCING)

/* Defines `static void name(struct lb_worker *)`, which works until the window closes. */
#define LB_DEFINE_LOOP(name, sections)                                                             \
    LB_DEFINE_IN_PLACE_LOOP(name##_in_place, sections)                                             \
    LB_DEFINE_COPYING_LOOP(name##_copying, sections)                                               \
    static void name(struct lb_worker *worker)                                                     \
    {                                                                                              \
        if (worker->store->kind == LB_COPY_ON_WRITE)                                               \
            name##_copying(worker);                                                                \
        else                                                                                       \
            name##_in_place(worker);                                                               \
    }

#endif
