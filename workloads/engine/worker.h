/* One measuring thread: what it is to do, what it has done, and when it times an operation. */
#ifndef LB_ENGINE_WORKER_H
#define LB_ENGINE_WORKER_H

#include "engine/histogram.h"
#include "engine/window.h"
#include "workload.h"

/* Times each operation with probability 1/stride, and tunes the stride to the rate it sees. */
struct lb_sampler {
    uint64_t stride;
    uint64_t tuned_at, done_then;
    uint32_t samples_since;
};

struct lb_worker {
    /* Set by the harness. */
    _Alignas(LB_CACHE_LINE) struct lb_window *window;
    struct lb_store *store;
    struct lb_handle *handles; /* one for each of the store's locks */
    uint64_t last_read;        /* draws up to this are reads */
    uint64_t hold_turns, think_turns;
    uint64_t sample_gap_ns; /* mean time between timed operations of a side; 0: time none */
    uint64_t draws, random; /* generator states: the mix, and the workload's own choices */
    /* If set, the worker makes one read, and stays inside until this returns false. */
    bool (*stall)(struct lb_worker *worker);

    /* For the workload. */
    uint64_t key;     /* what this operation is about */
    uint64_t balance; /* summed over threads for the final check */
    uint64_t newest;  /* the latest version that this thread has read */
    bool saw_bad_data;

    uint64_t done[LB_SIDES];           /* since the start; others may load the writes */
    uint64_t done_in_warmup[LB_SIDES]; /* valid once measuring */
    uint64_t last_untimed_read, last_timed_write;
    struct lb_beat beat;
    bool measuring;
    struct lb_sampler sampler[LB_SIDES];
    uint64_t peak_reported; /* the part of retention.peak that is in store->retained */
    struct lb_retention retention;
    struct lb_histogram waits[LB_SIDES];
};

/* The value of `last_read` that gives this share of reads. It is exact at 0 and 100. */
uint64_t lb_read_threshold(double read_pct);
/* The operations of a side that the worker made inside the window. */
uint64_t lb_worker_measured(const struct lb_worker *worker, enum lb_side side);

/* From any thread: how many writes the worker has made since its start. */
uint64_t lb_worker_writes(const struct lb_worker *worker);
/* From any thread: the last beat that the worker saw. One that is stuck in a lock sees no more. */
uint32_t lb_worker_beat(const struct lb_worker *worker);
/* What went wrong with the data that these finished workers shared, or NULL if nothing did. */
const char *lb_find_violation(const struct lb_store *store, struct lb_worker *const workers[],
                              uint32_t count);

/* The rest are the slow paths of the loop. */

/* Starts the samplers, which at first time every operation. */
void lb_worker_start(struct lb_worker *worker);
/* Takes note of the beat and of the window's opening. Returns false once the window has closed. */
bool lb_worker_follow(struct lb_worker *worker);
/* The same, and it may change the strides, so it is not for use during a timed operation. */
bool lb_worker_catch_up(struct lb_worker *worker);
/* Dates an untimed wait that a beat has passed, for the maximum only, and then catches up. */
bool lb_worker_waited_untimed(struct lb_worker *worker, enum lb_side side);
/* Adds a wait that the sampler chose. It stands for a stride of operations. */
void lb_worker_note_sample(struct lb_worker *worker, enum lb_side side, uint64_t from, uint64_t to);
/* Adds a wait that is timed whatever the sampler says, and so stands only for itself. */
void lb_worker_note_wait(struct lb_worker *worker, enum lb_side side, uint64_t from, uint64_t to);
/* Adds to store->retained. If that passes its limit, it sleeps until the window closes. */
void lb_worker_report_peak(struct lb_worker *worker);

#endif
