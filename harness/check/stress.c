/*
 * Random use with injected delays. It goes in short bursts that everyone must finish, since under
 * steady traffic the next unlock would make up for a lost wake-up.
 */
#include "check/cases.h"
#include "check/stage/moves.h"
#include "check/stage/signals.h"
#include "engine/busy.h"
#include "engine/random.h"
#include "measuring/process/child.h"
#include "support/seam.h"

enum { MOST_THREADS = 8, TRIPS_PER_BURST = 6 };

static struct {
    enum lb_way way;
    uint32_t write_pct;
    bool with_delays;
    uint64_t ends_at;
} burst;

static void dawdle(struct lb_actor *actor)
{
    const uint32_t choice = burst.with_delays ? lb_random_below(&actor->random, 16) : 16;
    if (choice == 0)
        lb_sleep_until(lb_now() + 10 * LB_US);
    else if (choice == 1)
        lb_yield();
    else if (choice < 8)
        lb_busy(lb_random_below(&actor->random, 1000));
}

static void use_once(struct lb_actor *actor)
{
    uint64_t *random = &actor->random;
    const enum lb_side side = lb_random_below(random, 100) < burst.write_pct ? LB_WRITE : LB_READ;
    actor->request = lb_blocking(side);
    if (lb_random_below(random, 2) && lb_supports(actor->stage, side, burst.way))
        actor->request = (struct lb_acquisition){
            .side = side, .way = burst.way, .timeout_ns = lb_random_below(random, 100 * LB_US)};
    if (side == LB_READ && actor->stage->kind == LB_OPTIMISTIC && lb_random_below(random, 2)) {
        lb_read_and_validate(actor);
        return;
    }
    lb_acquire(actor);
    dawdle(actor);
    if (actor->holding)
        lb_release(actor);
    dawdle(actor);
}

static void use_at_random(struct lb_actor *actor)
{
    for (uint64_t n = 1; n <= actor->repeats; n++) {
        use_once(actor);
        if (n % 4 != 0)
            continue;
        lb_sign_of_life(0);
        if (lb_now() > burst.ends_at)
            return;
    }
}

static void stress(struct lb_stage *stage, enum lb_way way, uint64_t duration)
{
    static const uint32_t crowds[] = {2, 2, 3, 4, MOST_THREADS};
    static const uint32_t write_pcts[] = {100, 50, 10, 1};
    static const uint64_t lengths[] = {1, 3, 20, 20000};
    stage->report->inapplicable =
        !lb_supports(stage, LB_READ, way) && !lb_supports(stage, LB_WRITE, way);
    if (stage->report->inapplicable)
        return;
    struct lb_actor *actors = lb_cast(stage, MOST_THREADS);
    uint64_t random = 1;
    for (const uint64_t end = lb_now() + duration; lb_now() < end;) {
        const uint32_t threads = crowds[lb_random_below(&random, LB_COUNT(crowds))];
        const uint64_t length = lengths[lb_random_below(&random, LB_COUNT(lengths))];
        burst.way = way;
        burst.write_pct = write_pcts[lb_random_below(&random, LB_COUNT(write_pcts))];
        burst.with_delays = lb_random_below(&random, 2);
        burst.ends_at = lb_now() + 3 * LB_MS;
        lb_scene(stage, "stress by %u threads, with %u%% writes", threads, burst.write_pct);
        for (uint32_t i = 0; i < threads; i++) {
            actors[i].repeats = length;
            lb_tell(&actors[i], use_at_random);
        }
        for (uint32_t n = 0; length > 20 && n < TRIPS_PER_BURST; n++) {
            lb_sleep_until(lb_now() + 100 * LB_US);
            lb_trip_up(&actors[lb_random_below(&random, threads)]);
        }
        for (uint32_t i = 0; i < threads; i++)
            lb_await(&actors[i]);
    }
}

void lb_check_stress(struct lb_stage *stage)
{
    stress(stage, LB_BLOCKING, 400 * LB_MS);
}

void lb_check_try_stress(struct lb_stage *stage)
{
    stress(stage, LB_TRYING, 150 * LB_MS);
}

void lb_check_timed_stress(struct lb_stage *stage)
{
    stress(stage, LB_TIMED, 150 * LB_MS);
}
