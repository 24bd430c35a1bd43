#include "check/cases.h"
#include "check/stage/moves.h"
#include "check/stage/signals.h"
#include "measuring/process/child.h"
#include "support/clock.h"

enum { MOST_WAITERS = 8 };

static enum lb_side side_of(char letter)
{
    return letter == 'R' ? LB_READ : LB_WRITE;
}

/* "WRW": a writer holds, then a reader and a writer ask, in that order. */
static void line_up(struct lb_stage *stage, const char *queue, struct lb_acquisition request)
{
    struct lb_actor *actors = lb_cast(stage, MOST_WAITERS + 1);
    lb_scene(stage, "a %s holds while %s ask in that order (R: reader, W: writer)",
             lb_side_names[side_of(*queue)], queue + 1);
    (void)lb_take(&actors[0], lb_blocking(side_of(*queue)));
    for (size_t i = 1; queue[i]; i++) {
        request.side = side_of(queue[i]);
        (void)lb_ask(&actors[i], lb_supports(stage, request.side, request.way)
                                     ? request
                                     : lb_blocking(request.side));
    }
}

static void play(struct lb_stage *stage, const char *queue)
{
    line_up(stage, queue, lb_blocking(LB_READ));
    lb_drain(stage);
}

void lb_check_exclusion(struct lb_stage *stage)
{
    static const char *const queues[] = {"WW", "WR", "RW", "RRW", "RRRW"};
    /* Twice, since a lock may be right only while it is new. */
    for (size_t i = 0; i < 2 * LB_COUNT(queues); i++)
        play(stage, queues[i % LB_COUNT(queues)]);
}

/* Catches a waiter that tires of waiting and walks in, or that falls asleep for good. */
void lb_check_long_holds(struct lb_stage *stage)
{
    static const char *const queues[] = {"WWR", "RW"};
    const uint64_t hold = 300 * LB_MS;
    for (size_t i = 0; i < LB_COUNT(queues); i++) {
        line_up(stage, queues[i], lb_blocking(LB_READ));
        lb_sign_of_life(hold);
        lb_sleep_until(lb_now() + hold);
        for (size_t n = 1; queues[i][n]; n++)
            stage->report->has_sleeper |=
                lb_is_asleep(&stage->actors[n]) && atomic_load(&stage->actors[n].busy);
        lb_drain(stage);
    }
}

void lb_check_sharing(struct lb_stage *stage)
{
    stage->report->inapplicable = !(stage->lock.type->traits & LB_SHARED_READS);
    if (stage->report->inapplicable)
        return;
    static const char *const queues[] = {"RRRRRRRR", "WRR", "WRRRRRRRR"};
    for (size_t q = 0; q < LB_COUNT(queues); q++) {
        const bool behind_writer = *queues[q] == 'W';
        line_up(stage, queues[q], lb_blocking(LB_READ));
        lb_scene(stage, "%zu readers should all be inside together%s",
                 strlen(queues[q]) - behind_writer,
                 behind_writer ? " after queueing behind a writer" : "");
        if (behind_writer)
            lb_let_go(&stage->actors[0]);
        for (size_t i = 0; i < stage->cast; i++)
            lb_await(&stage->actors[i]);
        lb_drain(stage);
    }
}

void lb_check_wakeups(struct lb_stage *stage)
{
    static const char *const long_queues[] = {"WWWWW",     "WWWWWW",    "WWWWWWW",   "WWWWWWWW",
                                              "WWWWWWWWW", "WRRRRRRRR", "RWWWWWWWW", "WRWRWRWRW",
                                              "RWRWRWRWR", "WWWWWRRRR", "WRRRRWWWW"};
    /* Every holder with every order of one to three waiters. */
    for (uint32_t length = 2; length <= 4; length++) {
        for (uint32_t bits = 0; bits < 1U << length; bits++) {
            char queue[5] = {0};
            for (uint32_t i = 0; i < length; i++)
                queue[i] = bits >> i & 1 ? 'R' : 'W';
            play(stage, queue);
        }
    }
    for (size_t i = 0; i < LB_COUNT(long_queues); i++)
        play(stage, long_queues[i]);
}

void lb_check_signals(struct lb_stage *stage)
{
    static const char *const queues[] = {"WW", "WR", "RW", "WWRW"};
    const struct lb_acquisition requests[] = {{.way = LB_BLOCKING},
                                              {.way = LB_TIMED, .timeout_ns = 3600 * LB_SECOND}};
    for (size_t n = 0; n < LB_COUNT(queues) * LB_COUNT(requests); n++) {
        const char *queue = queues[n % LB_COUNT(queues)];
        line_up(stage, queue, requests[n / LB_COUNT(queues)]);
        lb_scene(stage, "signals reach %s while they wait behind a %s", queue + 1,
                 lb_side_names[side_of(*queue)]);
        for (size_t i = 0; i < 4 * strlen(queue); i++) {
            lb_interrupt(&stage->actors[i % strlen(queue)]);
            (void)lb_settle(&stage->actors[i % strlen(queue)]);
        }
        lb_drain(stage);
    }
}
