/* Counters and tickets that are too narrow. */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "check/stage/signals.h"
#include "measuring/process/child.h"
#include "support/clock.h"

/* The case's way of asking, with all the time in the world. */
static struct lb_acquisition asking(const struct lb_stage *stage, enum lb_side side)
{
    return (struct lb_acquisition){.side = side, .way = stage->way, .timeout_ns = 3600 * LB_SECOND};
}

static const char *manner_of(const struct lb_stage *stage)
{
    return stage->way == LB_BLOCKING ? "" : stage->way == LB_TRYING ? "trying " : "timed ";
}

/* A lock may hold further readers back when its count is full, but must keep the writer out. */
static void crowd_in(struct lb_stage *stage, size_t wanted)
{
    struct lb_actor *writer = &stage->actors[0];
    struct lb_actor *readers = &stage->actors[1];
    lb_scene(stage, "%zu %sreaders are inside, and a writer asks", wanted, manner_of(stage));
    size_t inside = 0;
    while (
        inside < wanted &&
        (lb_ask(&readers[inside], asking(stage, LB_READ)) || lb_settle_surely(&readers[inside])) &&
        readers[inside].holding)
        inside++;
    if (stage->way == LB_TRYING && lb_supports(stage, LB_WRITE, LB_TRYING) &&
        lb_take(writer, asking(stage, LB_WRITE)))
        lb_let_go(writer);
    if (!lb_ask(writer, lb_blocking(LB_WRITE)))
        (void)lb_settle_surely(writer);
    for (size_t i = 1; i < inside; i++)
        lb_tell(&readers[i], lb_release);
    for (size_t i = 1; i < inside; i++)
        lb_await(&readers[i]);
    (void)lb_settle_surely(writer);
    lb_drain(stage);
}

void lb_check_many_readers(struct lb_stage *stage)
{
    static const size_t crowds[] = {128, 256, 300, 512};
    stage->report->inapplicable =
        !(stage->lock.type->traits & LB_SHARED_READS) || !lb_supports(stage, LB_READ, stage->way);
    if (stage->report->inapplicable)
        return;
    lb_cast(stage, crowds[LB_COUNT(crowds) - 1] + 1);
    for (size_t i = 0; i < LB_COUNT(crowds); i++)
        crowd_in(stage, crowds[i]);
}

static void queue_a_byteful(struct lb_stage *stage, enum lb_side side)
{
    const size_t waiters = 256;
#ifdef LB_SANITIZED
    /* A sanitizer holds signals back in the calls that it wraps, so spinners cannot be frozen. */
    stage->report->inapplicable = !(stage->lock.type->traits & LB_SLEEPS);
    if (stage->report->inapplicable)
        return;
#endif
    struct lb_actor *actors = lb_cast(stage, waiters + 1);
    lb_scene(stage, "%zu %ss wait behind a writer", waiters, lb_side_names[side]);
    (void)lb_take(&actors[0], lb_blocking(LB_WRITE));
    bool any_spins = false;
    for (struct lb_actor *actor = &actors[1]; actor <= &actors[waiters]; actor++) {
        actor->request = lb_blocking(side);
        lb_tell(actor, lb_pass_through);
        if (!lb_settle(actor) && !lb_is_asleep(actor)) {
            lb_freeze(actor);
            any_spins = true;
        }
        lb_sign_of_life(0);
    }
    (void)lb_settle_surely(&actors[waiters]);
    /* Hundreds of spinners could take minutes to pass through. It is enough that none got in. */
    if (any_spins)
        lb_finish_child();
    lb_let_go(&actors[0]);
    for (size_t i = 1; i <= waiters; i++)
        lb_await(&actors[i]);
}

void lb_check_many_writers_waiting(struct lb_stage *stage)
{
    queue_a_byteful(stage, LB_WRITE);
}

void lb_check_many_readers_waiting(struct lb_stage *stage)
{
    queue_a_byteful(stage, LB_READ);
}

static void pass_through_free_lock(struct lb_actor *actor)
{
    for (uint64_t n = 0; n < actor->repeats; n++) {
        lb_must_acquire(actor);
        lb_release(actor);
        if (n % 256 == 0)
            lb_sign_of_life(0);
    }
}

/* Has an actor ask so many times, in the case's way, with no time to wait. */
static void knock(struct lb_actor *actor, enum lb_side side, uint64_t times)
{
    actor->request = (struct lb_acquisition){.side = side, .way = actor->stage->way};
    actor->repeats = times;
    lb_tell(actor, lb_pass_many_times);
    lb_await(actor);
}

/*
 * Two actors hand the lock to and fro `count` times. The next always asks while it is held, and one
 * that is refused asks again when it is free.
 */
static void relay(struct lb_stage *stage, enum lb_side even, uint64_t count, bool is_blocking)
{
    struct lb_actor *actors = stage->actors;
    (void)lb_take(&actors[0], lb_blocking(even));
    for (uint64_t n = 1; n < count; n++) {
        struct lb_actor *next = &actors[n % 2];
        const enum lb_side side = n % 2 ? LB_WRITE : even;
        (void)lb_ask(next, is_blocking || !lb_supports(stage, side, stage->way)
                               ? lb_blocking(side)
                               : asking(stage, side));
        lb_let_go(&actors[(n + 1) % 2]);
        lb_await(next);
        if (!next->holding) {
            lb_tell(next, lb_must_acquire);
            lb_await(next);
        }
    }
    lb_drain(stage);
}

static void cross_boundaries(struct lb_stage *stage, enum lb_side side)
{
    static const uint64_t boundaries[] = {1 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 17, 1 << 18};
    const uint64_t margin = 8;
    stage->report->inapplicable = !lb_supports(stage, side, stage->way);
    if (stage->report->inapplicable)
        return;
    struct lb_actor *actors = lb_cast(stage, 2);
    /* Each boundary is crossed by both counts, since a lock may count one side or both. */
    uint64_t total = 0;
    uint64_t of_side = 0;
    for (size_t i = 0; i < 2 * LB_COUNT(boundaries); i++) {
        const uint64_t boundary = boundaries[i / 2];
        const uint64_t done = i % 2 ? of_side : total;
        lb_scene(stage, "about %llu acquisitions by %s%ss have passed",
                 (unsigned long long)boundary, manner_of(stage), lb_side_names[side]);
        if (done > boundary + margin / 2)
            continue;
        actors[0].request = asking(stage, side);
        const uint64_t bulk = done + margin < boundary ? boundary - margin - done : 0;
        actors[0].repeats = bulk;
        lb_tell(&actors[0], pass_through_free_lock);
        lb_await(&actors[0]);
        const uint64_t relayed = side == LB_WRITE ? 2 * margin : 4 * margin;
        relay(stage, side, relayed, false);
        total += bulk + relayed;
        of_side += bulk + 2 * margin;
    }
}

void lb_check_many_writes(struct lb_stage *stage)
{
    cross_boundaries(stage, LB_WRITE);
}

void lb_check_many_reads(struct lb_stage *stage)
{
    cross_boundaries(stage, LB_READ);
}

void lb_check_many_refusals(struct lb_stage *stage)
{
    const uint64_t most = stage->way == LB_TRYING ? 1 << 16 : 1 << 8; /* A timed call may nap. */
    struct lb_actor *actors = lb_cast(stage, 2);
    stage->report->inapplicable = true;
    /* The first pair would be a reader behind a reader. */
    for (uint32_t sides = 1; sides < LB_SIDES * LB_SIDES; sides++) {
        const enum lb_side held = sides % LB_SIDES;
        const enum lb_side side = sides / LB_SIDES;
        if (!lb_supports(stage, side, stage->way))
            continue;
        stage->report->inapplicable = false;
        lb_scene(stage, "a %s%s is refused %llu times behind a %s", manner_of(stage),
                 lb_side_names[side], (unsigned long long)most, lb_side_names[held]);
        (void)lb_take(&actors[0], lb_blocking(held));
        knock(&actors[1], side, most + 1);
        lb_let_go(&actors[0]);
        relay(stage, LB_READ, 4, true);
    }
}
