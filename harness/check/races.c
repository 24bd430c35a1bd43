/* One actor is paused at each instruction of an operation in turn, while another makes a move. */
#include <signal.h>
#include <sys/mman.h>

#include "check/cases.h"
#include "check/moves.h"
#include "check/signals.h"
#include "check/stepper.h"
#include "support/clock.h"

enum { STEPPED, RIVAL, PROBE, ACTORS };

/* The search always reaches this instruction, and goes on while the time lasts. */
enum { SURE_DEPTH = 48 };

struct race {
    enum lb_side side, rival_side;
    bool holds, rival_holds; /* at the start: who holds releases, who does not acquires */
    enum lb_way way;
};

/* Returns false once `nth` is past the end of the operation. */
typedef bool race_runner(struct lb_stage *stage, struct race race, uint32_t nth);

static bool pause_stepped(struct lb_stage *stage, struct race race, uint32_t nth)
{
    struct lb_actor *stepped = &stage->actors[STEPPED];
    stepped->request = (struct lb_request){.side = race.side, .way = race.way};
    return lb_run_until(stepped, race.holds ? lb_release : lb_acquire, nth);
}

static bool run_race(struct lb_stage *stage, struct race race, uint32_t nth)
{
    struct lb_actor *actors = stage->actors;
    lb_scene(stage, "a %s %s while a %s is paused at instruction %u of %s",
             lb_side_names[race.rival_side], race.rival_holds ? "unlocks" : "asks",
             lb_side_names[race.side], nth, race.holds ? "unlocking" : "locking");
    if (race.holds)
        (void)lb_take(&actors[STEPPED], lb_blocking(race.side));
    if (race.rival_holds)
        (void)lb_take(&actors[RIVAL], lb_blocking(race.rival_side));
    const bool paused = pause_stepped(stage, race, nth);
    actors[RIVAL].request = lb_blocking(race.rival_side);
    lb_tell(&actors[RIVAL], race.rival_holds ? lb_release : lb_acquire);
    (void)lb_settle(&actors[RIVAL]);
    lb_thaw(&actors[STEPPED]);
    (void)lb_settle(&actors[STEPPED]);
    /* Two readers conflict only over the count, and it takes a writer to show that. */
    if (race.side == LB_READ && race.rival_side == LB_READ)
        (void)lb_ask(&actors[PROBE], lb_blocking(LB_WRITE));
    lb_drain(stage);
    return paused;
}

static bool is_possible(const struct lb_stage *stage, struct race race)
{
    const bool both_read = race.side == LB_READ && race.rival_side == LB_READ;
    if (race.holds && race.rival_holds &&
        !(both_read && stage->lock.type->traits & LB_SHARED_READS))
        return false;
    return lb_supports(stage, race.side, race.way) && !(race.holds && race.way != LB_BLOCKING);
}

static void explore(struct lb_stage *stage, race_runner *run, enum lb_way way, uint64_t time)
{
    enum { RACES = 16 };
    const uint64_t deadline = lb_now() + time;
    struct race races[RACES];
    size_t count = 0;
    for (uint32_t bits = 0; LB_CAN_STEP && bits < RACES; bits++) {
        races[count] = (struct race){.side = bits & 1 ? LB_WRITE : LB_READ,
                                     .rival_side = bits & 2 ? LB_WRITE : LB_READ,
                                     .holds = bits & 4,
                                     .rival_holds = bits & 8,
                                     .way = way};
        count += is_possible(stage, races[count]);
    }
    stage->report->inapplicable = count == 0;
    if (stage->report->inapplicable)
        return;
    lb_cast(stage, ACTORS);
    /* Instruction 0 is a rehearsal at full speed, to get lazy binding and first use done. */
    for (uint32_t nth = 0; count > 0 && (nth <= SURE_DEPTH || lb_now() < deadline); nth++)
        for (size_t i = count; i-- > 0;)
            if (!run(stage, races[i], nth) && nth > 0)
                races[i] = races[--count];
}

void lb_check_races(struct lb_stage *stage)
{
    explore(stage, run_race, LB_BLOCKING, 500 * LB_MS);
}

void lb_check_try_races(struct lb_stage *stage)
{
    explore(stage, run_race, LB_TRYING, 200 * LB_MS);
}

static void on_fault(LB_UNUSED int signal)
{
    lb_fail(lb_this_actor()->stage, "unlock touched the lock after its next owner had freed it");
}

/* The rival writes and leaves while the unlock is paused; then the lock's memory is taken away. */
static bool run_freeing(struct lb_stage *stage, struct race race, uint32_t nth)
{
    struct lb_actor *stepped = &stage->actors[STEPPED];
    struct lb_actor *heir = &stage->actors[RIVAL];
    if (!race.holds || race.rival_holds)
        return false;
    const bool heir_waits = race.rival_side == LB_WRITE; /* Otherwise it comes during the pause. */
    lb_scene(stage, "a %s is paused at instruction %u of unlocking", lb_side_names[race.side], nth);
    (void)lb_take(stepped, lb_blocking(race.side));
    heir->request = lb_blocking(LB_WRITE);
    if (heir_waits) {
        lb_tell(heir, lb_pass_through);
        (void)lb_settle(heir);
    }
    const bool paused = pause_stepped(stage, race, nth);
    if (!heir_waits)
        lb_tell(heir, lb_pass_through);
    if (lb_settle(heir) && paused) {
        LB_MUST_SYS(sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL));
        LB_MUST_SYS(mprotect(stage->lock.state, stage->lock_bytes, PROT_NONE));
    }
    lb_thaw(stepped);
    lb_await(stepped);
    LB_MUST_SYS(mprotect(stage->lock.state, stage->lock_bytes, PROT_READ | PROT_WRITE));
    lb_await(heir);
    return paused;
}

void lb_check_freeing(struct lb_stage *stage)
{
    /* A promise is searched in full. Without one, a quick look may still find a touch. */
    const bool promised = stage->lock.type->traits & LB_FREE_AFTER_UNLOCK;
    explore(stage, run_freeing, LB_BLOCKING, promised ? 60 * LB_SECOND : 100 * LB_MS);
    stage->report->inapplicable |= !promised;
}
