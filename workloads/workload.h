/* The workload interface. To add one, write its file and add a line to LB_WORKLOADS. */
#ifndef LB_WORKLOAD_H
#define LB_WORKLOAD_H

#include <lockbench/lock.h>
#include <stdatomic.h>

#include "core/usage.h"

#define LB_WORKLOADS(X) X(counter) X(array) X(map) X(feed) X(uneven)

/* Relaxed atomics cost what plain accesses do, and keep optimistic readers free of data races. */
typedef _Atomic uint64_t lb_word;
enum { LB_WORDS_PER_LINE = 8 };

/* Loads a word of the guarded data. */
static inline uint64_t lb_get(const lb_word *word)
{
    return atomic_load_explicit(word, memory_order_relaxed);
}

/* Stores a word of the guarded data. */
static inline void lb_put(lb_word *word, uint64_t value)
{
    atomic_store_explicit(word, value, memory_order_relaxed);
}

enum { LB_MAX_PARAMETERS = 4 };

struct lb_parameter {
    const char *name;
    uint64_t fallback, min, max;
    const char *const *choices; /* if set, the value is an index into these, up to max */
};

/* A workload with a value for each of its parameters. */
struct lb_workload {
    const struct lb_workload_type *type;
    uint64_t values[LB_MAX_PARAMETERS];
};

/* The data of one trial. */
struct lb_store {
    struct lb_workload workload;
    size_t words, lock_count;
    lb_word *data;    /* what the locks guard; under copy-on-write, only its first version */
    uint64_t *lookup; /* the workload's own read-only table, or NULL */
    _Alignas(LB_CACHE_LINE) _Atomic(lb_word *) published; /* the newest version */
};

struct lb_totals {
    uint64_t writes;  /* warm-up included */
    uint64_t balance; /* the sum of the workers' */
};

struct lb_worker;

struct lb_workload_type {
    const char *name, *summary;
    struct lb_parameter parameters[LB_MAX_PARAMETERS];
    /* Set if the writer is paced. Such a workload needs dedicated roles with exactly one writer. */
    uint64_t (*writes_per_second)(const struct lb_workload *workload);
    const char *why_not_copyable; /* set if it cannot run under copy-on-write */
    /* Sets store->words, and store->lock_count if it is not 1. */
    void (*lay_out)(struct lb_store *store);
    /* Optional: fills the zeroed data and the lookup table. Returns 0 or ENOMEM. */
    int (*fill)(struct lb_store *store);
    void (*run)(struct lb_worker *worker);
    bool (*verify)(const struct lb_store *store, const lb_word *data, struct lb_totals totals);
};

#define LB_DECLARE_WORKLOAD(name) extern const struct lb_workload_type lb_##name##_workload;
LB_WORKLOADS(LB_DECLARE_WORKLOAD)

/* The workloads by position, or NULL past the last. */
const struct lb_workload_type *lb_workload_at(size_t index);
/* The workload with every parameter at its default. */
struct lb_workload lb_workload_defaults(const struct lb_workload_type *type);

/* Allocates and fills the data of one trial. Returns 0 or ENOMEM. */
int lb_store_create(struct lb_store *store, const struct lb_workload *workload);
/* Frees the newest version of the data, and the lookup table. */
void lb_store_destroy(struct lb_store *store);
/* A private copy of the newest version, for a writer that holds the lock. Aborts without memory. */
lb_word *lb_store_copy(const struct lb_store *store);

/* The newest version. The load pairs with the exchange in lb_write_once, so we see it whole. */
static inline const lb_word *lb_store_current(const struct lb_store *store)
{
    return atomic_load_explicit(&store->published, memory_order_acquire);
}

#endif
