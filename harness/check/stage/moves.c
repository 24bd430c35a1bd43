#include "check/stage/moves.h"

#include "measuring/process/child.h"
#include "support/seam.h"

static const uint64_t one_writer = UINT64_C(1) << 32;

const char *const lb_side_names[LB_SIDES] = {[LB_READ] = "reader", [LB_WRITE] = "writer"};

bool lb_supports(const struct lb_stage *stage, enum lb_side side, enum lb_way way)
{
    const struct lb_lock_type *type = stage->lock.type;
    if (way == LB_TRYING)
        return (side == LB_READ ? type->try_read_lock : type->try_write_lock) != NULL;
    if (way == LB_TIMED)
        return (side == LB_READ ? type->timed_read_lock : type->timed_write_lock) != NULL;
    return true;
}

struct lb_acquisition lb_blocking(enum lb_side side)
{
    return (struct lb_acquisition){.side = side, .way = LB_BLOCKING};
}

static bool call_lock(struct lb_actor *actor, uint64_t deadline)
{
    const struct lb_handle *handle = &actor->handle;
    const struct lb_lock_type *type = handle->type;
    const bool reading = actor->request.side == LB_READ;
    const struct timespec until = lb_timespec_of(deadline);
    const enum lb_way way = actor->request.way;
    if (way == LB_TRYING)
        return reading ? type->try_read_lock(handle->state, handle->thread)
                       : type->try_write_lock(handle->state, handle->thread);
    if (way == LB_TIMED)
        return reading ? type->timed_read_lock(handle->state, handle->thread, &until)
                       : type->timed_write_lock(handle->state, handle->thread, &until);
    if (reading)
        lb_read_lock(handle);
    else
        lb_write_lock(handle);
    return true;
}

/* What the actor adds to stage->inside. Under copy-on-write, readers conflict with nobody. */
static uint64_t weight_of(const struct lb_actor *actor)
{
    if (actor->request.side == LB_WRITE)
        return one_writer;
    return !lb_keeps_versions(actor->stage->kind);
}

void lb_acquire(struct lb_actor *actor)
{
    struct lb_stage *stage = actor->stage;
    const enum lb_side side = actor->request.side;
    const bool timed = actor->request.way == LB_TIMED;
    const uint64_t deadline = timed ? lb_now() + actor->request.timeout_ns : 0;
    actor->holding = call_lock(actor, deadline);
    if (!actor->holding && timed && lb_now() < deadline)
        lb_fail(stage, "a timed %s gave up before its deadline", lb_side_names[side]);
    if (!actor->holding || !weight_of(actor))
        return;
    /* Relaxed, so that the check lends the lock no ordering. */
    const uint64_t others =
        atomic_fetch_add_explicit(&stage->inside, weight_of(actor), memory_order_relaxed);
    if (others >= (side == LB_READ ? one_writer : 1))
        lb_fail(stage, "a %s got in while a %s was inside", lb_side_names[side],
                others >= one_writer ? "writer" : "reader");
    actor->value = stage->guarded;
    if (side == LB_WRITE) {
        stage->guarded = ++actor->value;
        lb_put(&stage->pair[0], actor->value);
    }
}

void lb_must_acquire(struct lb_actor *actor)
{
    for (uint32_t refusals = 0; refusals < LB_MOST_REFUSALS; refusals++) {
        lb_acquire(actor);
        if (actor->holding)
            return;
    }
    lb_fail(actor->stage, "a %s was refused a lock that it should have got",
            lb_side_names[actor->request.side]);
}

void lb_release(struct lb_actor *actor)
{
    struct lb_stage *stage = actor->stage;
    const bool reading = actor->request.side == LB_READ;
    if (weight_of(actor) && stage->guarded != actor->value)
        lb_fail(stage, "the data changed under a %s", lb_side_names[actor->request.side]);
    if (!reading)
        lb_put(&stage->pair[1], actor->value);
    atomic_fetch_sub_explicit(&stage->inside, weight_of(actor), memory_order_relaxed);
    actor->holding = false;
    if (reading)
        lb_read_unlock(&actor->handle);
    else
        lb_write_unlock(&actor->handle);
}

void lb_pass_through(struct lb_actor *actor)
{
    lb_acquire(actor);
    if (actor->holding)
        lb_release(actor);
}

void lb_pass_many_times(struct lb_actor *actor)
{
    for (uint64_t n = 0; n < actor->repeats; n++) {
        lb_pass_through(actor);
        if (n % 256 == 0 || actor->request.way == LB_TIMED)
            lb_sign_of_life(0);
    }
}

bool lb_ask(struct lb_actor *actor, struct lb_acquisition request)
{
    actor->request = request;
    lb_tell(actor, lb_acquire);
    return lb_settle(actor);
}

bool lb_take(struct lb_actor *actor, struct lb_acquisition request)
{
    actor->request = request;
    lb_tell(actor, lb_acquire);
    lb_await(actor);
    return actor->holding;
}

void lb_let_go(struct lb_actor *actor)
{
    lb_tell(actor, lb_release);
    lb_await(actor);
}

void lb_drain(struct lb_stage *stage)
{
    for (bool waiting = true; waiting;) {
        struct lb_actor *holder = NULL;
        waiting = false;
        for (struct lb_actor *actor = stage->actors; actor < stage->actors + stage->cast; actor++) {
            if (atomic_load(&actor->busy))
                waiting = true;
            else if (actor->holding && !holder)
                holder = actor;
        }
        if (holder) {
            /* An unlock may itself wait for others, so it is not awaited here. */
            lb_tell(holder, lb_release);
            (void)lb_settle(holder);
            for (size_t i = 0; i < stage->cast; i++)
                (void)lb_settle(&stage->actors[i]);
            waiting = true;
        } else if (waiting) {
            lb_await_event(stage);
        }
    }
}
