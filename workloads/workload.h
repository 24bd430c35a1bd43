/* The workload interface. To add one, write its file and add a line to LB_WORKLOADS. */
#ifndef LB_WORKLOAD_H
#define LB_WORKLOAD_H

#include <lockbench/retire.h>
#include <stdatomic.h>

#include "core/usage.h"
#include "support/must.h"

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
    uint64_t stall_ns; /* for so long, one more reader sleeps in the middle of a read */
};

/* Under copy-on-write: the data or a part of it, which never changes once it is published. */
struct lb_version {
    struct lb_retired block;
    lb_word words[];
};

/* Under left-right: the copy that the readers of one lock are to use. */
struct lb_readers_copy {
    _Alignas(LB_CACHE_LINE) lb_word *data;
};

/* The data of one trial, laid out for one kind of lock. */
struct lb_store {
    struct lb_workload workload;
    enum lb_kind kind;
    size_t words, lock_count;
    lb_word *data;      /* what the locks guard */
    size_t stripe_size; /* the slots or parts of each lock, if the workload has those */
    uint64_t *lookup;   /* the workload's own read-only table, or NULL */

    size_t part_count;            /* copy-on-write: each part of the data is copied alone */
    struct lb_retired **versions; /* the newest of each part */

    lb_word *second_copy;                   /* left-right */
    struct lb_readers_copy *readers_copies; /* one for each lock */

    const struct lb_lock *map; /* a whole map, which holds the data itself */
    size_t map_keys;           /* the most that it gets */

    /* Workers stop once they have retained more than this between them. 0 is no limit. */
    uint64_t most_retained;
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t retained;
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
    /*
     * Sets store->words, and store->lock_count if it is not 1. A workload that copies less than all
     * its data on a write sets store->part_count, and makes the first versions in `fill`.
     */
    void (*lay_out)(struct lb_store *store);
    /* Optional: fills the zeroed data and the lookup table. Returns 0 or ENOMEM. */
    int (*fill)(struct lb_store *store);
    /* Set if it can run on a whole map: fills store->map. Returns 0 or the map's errno value. */
    int (*fill_map)(const struct lb_store *store);
    void (*run)(struct lb_worker *worker);
    bool (*verify)(const struct lb_store *store, const lb_word *data, struct lb_totals totals);
};

#define LB_DECLARE_WORKLOAD(name) extern const struct lb_workload_type lb_##name##_workload;
LB_WORKLOADS(LB_DECLARE_WORKLOAD)

/* The workloads by position, or NULL past the last. */
const struct lb_workload_type *lb_workload_at(size_t index);
/* The workload with every parameter at its default. */
struct lb_workload lb_workload_defaults(const struct lb_workload_type *type);

/* Whether a kind of lock can run the workload. */
static inline bool lb_suits(enum lb_kind kind, const struct lb_workload *workload)
{
    return kind != LB_WHOLE_MAP || workload->type->fill_map;
}

/* How many cache lines, parts or keys the data will have. */
size_t lb_store_pieces(const struct lb_workload *workload, enum lb_kind kind);
/* Allocates and fills the data of one trial. Returns 0 or ENOMEM. */
int lb_store_create(struct lb_store *store, const struct lb_workload *workload, enum lb_kind kind);
/* Hands the store its first lock, and fills that if it is a whole map. Returns 0 or its error. */
int lb_store_use_lock(struct lb_store *store, const struct lb_lock *lock);
/* Whether the data are what so many writes should have made of them. The workers must be done. */
bool lb_store_is_intact(const struct lb_store *store, struct lb_totals totals);
/* Frees all but the versions that have been retired. */
void lb_store_destroy(struct lb_store *store);

/* The version that starts with this block, or NULL for NULL. */
static inline struct lb_version *lb_version_of(struct lb_retired *block)
{
    return (struct lb_version *)block;
}

/* How many words a version has. */
static inline size_t lb_words_in(const struct lb_version *version)
{
    return (version->block.bytes - sizeof(*version)) / sizeof(lb_word);
}

/* A version whose words are yet to be written. Aborts without memory. */
static inline struct lb_version *lb_new_version(size_t words)
{
    const size_t bytes = sizeof(struct lb_version) + words * sizeof(lb_word);
    struct lb_version *version = malloc(bytes);
    if (!version)
        lb_must_fail("copying the workload's data", ENOMEM);
    version->block.bytes = bytes;
    return version;
}

/* A new version with a copy of the words. Aborts without memory. */
static inline struct lb_version *lb_copy_words(const lb_word *words, size_t count)
{
    struct lb_version *version = lb_new_version(count);
    memcpy(version->words, words, count * sizeof(lb_word));
    return version;
}

#endif
