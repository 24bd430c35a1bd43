/* What threads do while they hold a lock, as the kernel shows it. */
#ifndef LB_PROFILE_HOLDERS_H
#define LB_PROFILE_HOLDERS_H

#include "format/profile.h"
#include "measuring/process/procfs.h"

enum { LB_SIGHTINGS = 2048 };

/* A look at a thread that held a lock and was in no lock call. */
struct lb_sighting {
    uint64_t at, since; /* `since` is its activity's */
    bool is_after_tick; /* The hold had met a tick already. */
    bool is_on_futex;
    pid_t process, id;
    uint32_t thread;
    uintptr_t callers[LB_HOLDS];
    enum lb_holder_state state;
    /* For one that was ready to run: how long it had no CPU, of the time until the next look. */
    struct lb_task_times times;
    uint64_t preempted_ns, followed_ns;
};

struct lb_holders {
    uint64_t tick_ns;
    uint32_t next_thread;
    size_t made, followed;
    struct lb_sighting sightings[LB_SIGHTINGS]; /* the latest ones */
};

/* Looks at a few of the threads that hold a lock now. */
void lb_sight_holders(struct lb_holders *holders, const struct lb_ledger *ledger, uint64_t now);
/* Whether a span lasted over more than one tick, so that its length is known. */
bool lb_is_long(const struct lb_holders *holders, const struct lb_span *span);
/* Whether a look met this very hold, going on after its tick. */
bool lb_is_in_hold(const struct lb_sighting *sighting, const struct lb_span *hold);
/* The look at a hold, or else the one nearest to `time` at a hold from the same call; or NULL. */
const struct lb_sighting *lb_sighting_of(const struct lb_holders *holders,
                                         const struct lb_span *hold, uint64_t time);
/* What the thread did in a hold, going by that look. */
enum lb_holder_state lb_state_in(const struct lb_holders *holders, const struct lb_span *hold,
                                 const struct lb_sighting *sighting);

#endif
