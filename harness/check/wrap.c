/* Counters and tickets that are too narrow. */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "check/stage/signals.h"
#include "measuring/process/child.h"

/* A lock may hold further readers back when its count is full, but must keep the writer out. */
static void crowd_in(struct lb_stage *stage, size_t wanted)
{
    struct lb_actor *writer = &stage->actors[0];
    struct lb_actor *readers = &stage->actors[1];
    lb_scene(stage, "%zu readers are inside, and a writer asks", wanted);
    size_t inside = 0;
    while (inside < wanted &&
           (lb_ask(&readers[inside], lb_blocking(LB_READ)) || lb_settle_surely(&readers[inside])))
        inside++;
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
    stage->report->inapplicable = !(stage->lock.type->traits & LB_SHARED_READS);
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

/* Two actors hand the lock to and fro `count` times, the next always asking while it is held. */
static void relay(struct lb_stage *stage, enum lb_side even, uint64_t count)
{
    struct lb_actor *actors = stage->actors;
    (void)lb_take(&actors[0], lb_blocking(even));
    for (uint64_t n = 1; n < count; n++) {
        (void)lb_ask(&actors[n % 2], lb_blocking(n % 2 ? LB_WRITE : even));
        lb_let_go(&actors[(n + 1) % 2]);
        lb_await(&actors[n % 2]);
    }
    lb_drain(stage);
}

static void cross_boundaries(struct lb_stage *stage, enum lb_side side)
{
    static const uint64_t boundaries[] = {1 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 17, 1 << 18};
    const uint64_t margin = 8;
    struct lb_actor *actors = lb_cast(stage, 2);
    /* Each boundary is crossed by both counts, since a lock may count one side or both. */
    uint64_t total = 0;
    uint64_t of_side = 0;
    for (size_t i = 0; i < 2 * LB_COUNT(boundaries); i++) {
        const uint64_t boundary = boundaries[i / 2];
        const uint64_t done = i % 2 ? of_side : total;
        lb_scene(stage, "about %llu acquisitions by %ss have passed", (unsigned long long)boundary,
                 lb_side_names[side]);
        if (done > boundary + margin / 2)
            continue;
        actors[0].request = lb_blocking(side);
        const uint64_t bulk = done + margin < boundary ? boundary - margin - done : 0;
        actors[0].repeats = bulk;
        lb_tell(&actors[0], lb_pass_many_times);
        lb_await(&actors[0]);
        const uint64_t relayed = side == LB_WRITE ? 2 * margin : 4 * margin;
        relay(stage, side, relayed);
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
