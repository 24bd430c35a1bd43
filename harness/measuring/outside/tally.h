/* What the watcher has seen, by call stack and by thread. Its memory is bounded. */
#ifndef LB_OUTSIDE_TALLY_H
#define LB_OUTSIDE_TALLY_H

#include "measuring/outside/futex.h"
#include "measuring/outside/stacks.h"

/* Threads are numbered as they appear. Beyond so many, they share the numbers. */
enum { LB_THREAD_NUMBERS = 4096, LB_TALLY_PERIODS = 256, LB_KNOWN_FUTEXES = 4096 };

struct lb_thread_set {
    uint64_t bits[LB_THREAD_NUMBERS / 64];
};

/* Where a thread was seen asleep. */
struct lb_sleep {
    enum { LB_NOT_SEEN, LB_ON_FUTEX, LB_ON_INPUT, LB_ON_OTHER } on;
    uint32_t stack; /* These two are of a futex. */
    struct lb_futex_wait futex;
};

struct lb_sleep_time {
    double seconds;        /* asleep, and then waiting for a CPU */
    double kernel_seconds; /* on a CPU, to go to sleep and to wake others */
    double sleeps;
};

/* A stack that held a lock while another waited. */
struct lb_holder_weight {
    uint32_t stack;
    enum lb_holder_state state;
    double weight;
};

/* A stack at which threads slept on a futex. */
struct lb_place {
    uint32_t same_lock; /* a place with a lower number that waited on the same futex, or 0 */
    pid_t process;      /* the first */
    char program[16];
    bool has_more_processes, is_in_go;
    struct lb_sleep_time time;
    double sightings, by_shape[LB_SHAPES], timed, shared;
    double ended; /* sleeps that were seen, and then seen to be over */
    double falls; /* how often its word was lower than at the sighting before */
    double unfinished_waits, unfinished_seconds;
    double *by_period; /* the seconds of both kinds */
    LB_LIST(struct lb_holder_weight) holders;
    struct lb_thread_set threads;
};

struct lb_thread_totals {
    double seconds, cpu_seconds, sleeps;
    double futex_seconds, input_seconds;
};

struct lb_sleep_tally {
    uint64_t started_at, period_ns;
    double unplaced_seconds; /* of threads that were never seen asleep */
    size_t holders;
    struct lb_place places[LB_WATCHED_STACKS];
    struct lb_thread_totals threads[LB_THREAD_NUMBERS];
    struct lb_known_futex {
        uint64_t address, lock;
        pid_t process;
        uint32_t stack, thread, word;
        int command;
    } futexes[LB_KNOWN_FUTEXES];
};

/* Books a thread's time to a sleep, spread evenly between two moments. */
void lb_tally_time(struct lb_sleep_tally *tally, uint32_t thread, const struct lb_sleep *sleep,
                   struct lb_sleep_time time, uint64_t from, uint64_t to);
/* Books a sighting of a thread on a futex. Returns its place. */
struct lb_place *lb_tally_sighting(struct lb_sleep_tally *tally, pid_t process, uint32_t thread,
                                   const struct lb_sleep *sleep,
                                   const struct lb_futex_state *state);
/* The stack that was last seen to wait on a futex, or 0. */
uint32_t lb_last_stack_on(const struct lb_sleep_tally *tally, pid_t process, uint64_t address);
/* Books a holder that a place waited for. Its state is LB_UNSEEN if it got away. */
void lb_tally_holder(struct lb_sleep_tally *tally, uint32_t place, struct lb_holder_weight holder);
/* The place that stands for all those which have shared a futex with this one. */
uint32_t lb_first_place_of(const struct lb_sleep_tally *tally, uint32_t place);

/* Whether a thread is in a set. */
static inline bool lb_has_thread(const struct lb_thread_set *set, size_t thread)
{
    return set->bits[thread / 64] >> thread % 64 & 1;
}

/* The size of a set. */
double lb_threads_in(const struct lb_thread_set *set);

#endif
