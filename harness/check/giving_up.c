/* Try and timed acquisition, alone and among blocking calls. */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "support/clock.h"

enum { HOLDER, QUITTER, FIRST_WAITER, ACTORS = FIRST_WAITER + 2 };

static void must_succeed(struct lb_actor *actor, struct lb_acquisition request,
                         const char *situation)
{
    lb_scene(actor->stage, "a %s %s asks for a lock that is %s",
             request.way == LB_TRYING ? "trying" : "timed", lb_side_names[request.side], situation);
    actor->request = request;
    lb_tell(actor, lb_must_acquire);
    lb_await(actor);
}

static void check_success(struct lb_stage *stage, struct lb_acquisition request)
{
    struct lb_actor *actors = stage->actors;
    for (enum lb_side next = LB_READ; next < LB_SIDES; next++) {
        must_succeed(&actors[QUITTER], request, "free");
        (void)lb_ask(&actors[FIRST_WAITER], lb_blocking(next)); /* it must really be held */
        lb_drain(stage);
    }
    if (request.side == LB_READ && stage->lock.type->traits & LB_SHARED_READS) {
        (void)lb_take(&actors[HOLDER], lb_blocking(LB_READ));
        must_succeed(&actors[QUITTER], request, "held by a reader only");
        lb_drain(stage);
    }
}

/* The quitter comes before, between or after two blocking waiters, and must leave no trace. */
static void check_refusal(struct lb_stage *stage, struct lb_acquisition request, enum lb_side held,
                          uint32_t waiters, size_t place)
{
    struct lb_actor *actors = stage->actors;
    lb_scene(stage, "a %s %s gives up behind a %s, among blocking calls",
             request.way == LB_TRYING ? "trying" : "timed", lb_side_names[request.side],
             lb_side_names[held]);
    (void)lb_take(&actors[HOLDER], lb_blocking(held));
    for (size_t i = 0; i <= 2; i++) {
        if (i == place)
            (void)lb_ask(&actors[QUITTER], request);
        if (i < 2 && waiters >> i & 1)
            (void)lb_ask(&actors[FIRST_WAITER + i],
                         lb_blocking(waiters >> 2 & 1 ? LB_READ : LB_WRITE));
    }
    lb_await(&actors[QUITTER]);
    lb_drain(stage);
    for (enum lb_side next = LB_READ; next < LB_SIDES; next++) {
        (void)lb_take(&actors[HOLDER], lb_blocking(next));
        (void)lb_ask(&actors[FIRST_WAITER], lb_blocking(LB_WRITE));
        lb_drain(stage);
    }
}

static void check_way(struct lb_stage *stage, enum lb_way way)
{
    /* Bits 0 and 1: which waiters come. Bit 2: they are readers. */
    static const uint32_t crowds[] = {0, 1, 3, 5, 7};
    stage->report->inapplicable = true;
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        if (!lb_supports(stage, side, way))
            continue;
        stage->report->inapplicable = false;
        lb_cast(stage, ACTORS);
        check_success(stage, (struct lb_acquisition){
                                 .side = side, .way = way, .timeout_ns = 3600 * LB_SECOND});
        const struct lb_acquisition brief = {.side = side, .way = way, .timeout_ns = 2 * LB_MS};
        for (enum lb_side held = side == LB_READ ? LB_WRITE : LB_READ; held < LB_SIDES; held++)
            for (size_t i = 0; i < 3 * LB_COUNT(crowds); i++)
                check_refusal(stage, brief, held, crowds[i / 3], i % 3);
    }
}

void lb_check_try(struct lb_stage *stage)
{
    check_way(stage, LB_TRYING);
}

static void check_gate_reopens(struct lb_stage *stage)
{
    struct lb_actor *actors = stage->actors;
    lb_scene(stage, "a reader queued behind a writer that timed out should join the reader inside");
    (void)lb_take(&actors[HOLDER], lb_blocking(LB_READ));
    (void)lb_ask(
        &actors[QUITTER],
        (struct lb_acquisition){.side = LB_WRITE, .way = LB_TIMED, .timeout_ns = 50 * LB_MS});
    (void)lb_take(&actors[FIRST_WAITER], lb_blocking(LB_READ));
    lb_await(&actors[QUITTER]);
    lb_drain(stage);
}

void lb_check_timed(struct lb_stage *stage)
{
    check_way(stage, LB_TIMED);
    for (enum lb_side side = LB_READ; side < LB_SIDES; side++) {
        if (!lb_supports(stage, side, LB_TIMED))
            continue;
        lb_scene(stage, "a timed %s should get the lock as soon as it is released",
                 lb_side_names[side]);
        (void)lb_take(&stage->actors[HOLDER], lb_blocking(LB_WRITE));
        (void)lb_ask(
            &stage->actors[QUITTER],
            (struct lb_acquisition){.side = side, .way = LB_TIMED, .timeout_ns = 3600 * LB_SECOND});
        lb_drain(stage);
        if (side == LB_WRITE && stage->lock.type->traits & LB_SHARED_READS)
            check_gate_reopens(stage);
    }
}
