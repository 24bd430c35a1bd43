/*
 * Starvation, by counting. Two actors of the other side keep the lock between them, and the victim
 * runs only while one of them holds it, as under the least helpful scheduler. A lock that keeps its
 * promise must hold the two back itself.
 */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "check/stage/signals.h"

enum { MOST_OVERTAKES = 2000 };

static void check_progress(struct lb_stage *stage, enum lb_side side, enum lb_trait promise)
{
    stage->report->inapplicable = !(stage->lock.type->traits & promise);
    if (stage->report->inapplicable)
        return;
    const enum lb_side other = lb_other_side(side);
    struct lb_actor *actors = lb_cast(stage, 3);
    struct lb_actor *victim = &actors[2];
    lb_scene(stage, "two %ss take turns while a %s waits", lb_side_names[other],
             lb_side_names[side]);
    (void)lb_take(&actors[0], lb_blocking(other));
    (void)lb_ask(victim, lb_blocking(side));
    for (uint32_t overtakes = 0; atomic_load(&victim->busy); overtakes++) {
        if (overtakes == MOST_OVERTAKES)
            lb_fail(stage, "the %s was overtaken %d times", lb_side_names[side], MOST_OVERTAKES);
        struct lb_actor *leaving = &actors[overtakes % 2];
        struct lb_actor *arriving = &actors[1 - overtakes % 2];
        lb_freeze(victim);
        (void)lb_ask(arriving, lb_blocking(other));
        lb_tell(leaving, lb_release);
        (void)lb_settle_surely(leaving);
        (void)lb_settle_surely(arriving);
        lb_thaw(victim);
        (void)lb_settle(victim);
        while (atomic_load(&victim->busy) &&
               (atomic_load(&arriving->busy) || atomic_load(&leaving->busy)))
            lb_await_event(stage);
    }
    lb_drain(stage);
}

void lb_check_writer_progress(struct lb_stage *stage)
{
    check_progress(stage, LB_WRITE, LB_NO_WRITER_STARVATION);
}

void lb_check_reader_progress(struct lb_stage *stage)
{
    check_progress(stage, LB_READ, LB_NO_READER_STARVATION);
}
