/* Optimistic and copy-on-write reading. */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "support/clock.h"

enum { READER, WRITER, ACTORS };

static void begin_read(struct lb_actor *actor)
{
    actor->value = actor->handle.type->read_begin(actor->handle.state, actor->handle.thread);
}

static bool must_retry(struct lb_actor *actor)
{
    return actor->handle.type->read_retry(actor->handle.state, actor->handle.thread, actor->value);
}

void lb_read_and_validate(struct lb_actor *actor)
{
    uint64_t difference;
    do {
        begin_read(actor);
        difference = lb_get(&actor->stage->pair[0]) - lb_get(&actor->stage->pair[1]);
    } while (must_retry(actor));
    if (difference)
        lb_fail(actor->stage, "an optimistic read of torn data was accepted");
}

static void expect_retry(struct lb_actor *actor)
{
    if (!must_retry(actor))
        lb_fail(actor->stage, "an optimistic read was accepted though a writer had come since");
}

static void check_optimistic(struct lb_stage *stage)
{
    struct lb_actor *reader = &stage->actors[READER];
    struct lb_actor *writer = &stage->actors[WRITER];
    lb_scene(stage, "an optimistic reader overlaps a writer");
    for (uint32_t finished = 0; finished < 2; finished++) {
        lb_tell(reader, begin_read);
        lb_await(reader);
        (void)lb_take(writer, lb_blocking(LB_WRITE));
        if (finished)
            lb_let_go(writer);
        lb_tell(reader, expect_retry);
        lb_await(reader);
        lb_drain(stage);
    }
    (void)lb_take(writer, lb_blocking(LB_WRITE));
    lb_tell(reader, lb_read_and_validate);
    (void)lb_settle(reader);
    lb_drain(stage);
}

static void outwait_readers(struct lb_actor *actor)
{
    actor->handle.type->wait_for_readers(actor->handle.state, actor->handle.thread);
}

static void check_grace_period(struct lb_stage *stage)
{
    struct lb_actor *reader = &stage->actors[READER];
    struct lb_actor *writer = &stage->actors[WRITER];
    lb_scene(stage, "a writer waits for an earlier reader");
    for (uint32_t round = 0; round < 4; round++) {
        (void)lb_take(reader, lb_blocking(LB_READ));
        lb_tell(writer, outwait_readers);
        (void)lb_settle(writer);
        lb_sleep_until(lb_now() + 20 * LB_MS); /* for one that merely pauses */
        if (lb_settle(writer))
            lb_fail(stage, "wait_for_readers returned while the reader was inside");
        lb_drain(stage);
    }
}

void lb_check_lock_free_reads(struct lb_stage *stage)
{
    lb_cast(stage, ACTORS);
    if (stage->kind == LB_OPTIMISTIC)
        check_optimistic(stage);
    else if (lb_keeps_versions(stage->kind))
        check_grace_period(stage);
    else
        stage->report->inapplicable = true;
}
