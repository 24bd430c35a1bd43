/*
 * What each lock's operations cost, as FAMILY/LOCK. The sections are those of the counter workload,
 * but the loop and the timer share nothing with `lockbench run`, so each checks the other.
 */
#include "base/message.h"
#include "engine/protocol.h"
#include "engine/random.h"
#include "micro/benchmarks.h"
#include "micro/suite.h"
#include "support/spin.h"

struct subject {
    struct lb_store store;
    struct lb_lock lock;
    const struct lb_lock_type *type;
    size_t number; /* in the catalog */
    _Alignas(LB_CACHE_LINE) _Atomic uint64_t writes, turn, released_at;
    _Atomic bool torn;
};

/* One thread's share of a run. */
struct visit {
    struct lb_micro *state;
    struct subject *subject;
    struct lb_handle handle;
    struct lb_source source;
    struct lb_retention *retention;
};

struct family {
    const char *name;
    void (*body)(struct visit visit);
    bool (*applies)(const struct lb_lock_type *type);
    bool paired; /* on two threads */
};

struct benchmark {
    const struct family *family;
    const struct lb_lock_type *type;
    size_t number;
};

/* One run is under way at a time. */
static struct subject current;
static struct lb_retention retentions[2];

LB_INLINE uint64_t difference_in(const lb_word *data)
{
    return lb_get(&data[0]) ^ lb_get(&data[1]);
}

LB_INLINE void advance(lb_word *data)
{
    const uint64_t next = lb_get(&data[0]) + 1;
    lb_put(&data[0], next);
    lb_put(&data[1], next);
}

LB_INLINE void read_once(struct visit visit, enum lb_protocol protocol)
{
    const struct lb_handle *handle = &visit.handle;
    uint64_t difference;
    if (protocol == LB_VALIDATING) {
        uint64_t begun;
        do {
            begun = handle->type->read_begin(handle->state, handle->thread);
            difference = difference_in(visit.source.data);
        } while (handle->type->read_retry(handle->state, handle->thread, begun));
    } else {
        const struct lb_view view = lb_begin_read(handle, protocol, visit.source);
        difference = difference_in(lb_words_seen(view, protocol));
        lb_end_read(handle, protocol);
        lb_quiesce(handle, protocol);
    }
    if (LB_UNLIKELY(difference))
        atomic_store(&visit.subject->torn, true);
}

LB_INLINE void write_once(struct visit visit, enum lb_protocol protocol)
{
    const struct lb_store *store = &visit.subject->store;
    struct lb_version *old = NULL;
    lb_write_lock(&visit.handle);
    if (lb_copies_on_write(protocol)) {
        old = lb_newest_version(visit.source);
        struct lb_version *copy = lb_copy_words(old->words, store->words);
        advance(copy->words);
        lb_publish(visit.source, copy);
    } else if (protocol == LB_MIRRORING) {
        advance(lb_hidden_copy(store, visit.source));
        lb_swap_copies(&visit.handle, store, visit.source);
        advance(lb_hidden_copy(store, visit.source));
    } else {
        advance(visit.source.data);
    }
    lb_write_unlock(&visit.handle);
    if (old)
        lb_discard(&visit.handle, old, visit.retention);
    lb_quiesce(&visit.handle, protocol);
}

/* The compiler makes a loop of its own for each of the protocols whose reads are cheapest. */
#define LOOP_AS(visit, operation, protocol)                                                        \
    LB_MICRO_LOOP ((visit).state)                                                                  \
    operation(visit, protocol)
#define LOOP_BY_PROTOCOL(visit, operation)                                                         \
    do {                                                                                           \
        const enum lb_protocol protocol = lb_protocol_of((visit).handle.type);                     \
        if (protocol == LB_LOCKING)                                                                \
            LOOP_AS(visit, operation, LB_LOCKING);                                                 \
        else if (protocol == LB_VALIDATING)                                                        \
            LOOP_AS(visit, operation, LB_VALIDATING);                                              \
        else if (protocol == LB_COPYING)                                                           \
            LOOP_AS(visit, operation, LB_COPYING);                                                 \
        else if (protocol == LB_QUIESCING)                                                         \
            LOOP_AS(visit, operation, LB_QUIESCING);                                               \
        else                                                                                       \
            LOOP_AS(visit, operation, protocol);                                                   \
    } while (0)

LB_INLINE void read_pairs(struct visit visit)
{
    LOOP_BY_PROTOCOL(visit, read_once);
}

LB_INLINE void write_pairs(struct visit visit)
{
    LOOP_BY_PROTOCOL(visit, write_once);
    atomic_fetch_add(&visit.subject->writes, lb_micro_iterations(visit.state));
}

/*
 * A call site that has served two locks is predicted a nanosecond slower, which would tax every
 * lock but the first. So each gets its own copy of these two loops; the asm keeps the copies apart.
 */
#define COPY(n)                                                                                    \
    static LB_NOINLINE void pairs_##n(struct visit visit, bool writing)                            \
    {                                                                                              \
        __asm__ volatile("" : : "i"(n));                                                           \
        if (writing)                                                                               \
            write_pairs(visit);                                                                    \
        else                                                                                       \
            read_pairs(visit);                                                                     \
    }
#define ADDRESS(n) pairs_##n,
#define EIGHT(X, n) X(n##0) X(n##1) X(n##2) X(n##3) X(n##4) X(n##5) X(n##6) X(n##7)
#define ALL_COPIES(X) EIGHT(X, 1) EIGHT(X, 2) EIGHT(X, 3) EIGHT(X, 4) EIGHT(X, 5) EIGHT(X, 6)
ALL_COPIES(COPY)
static void (*const pairs[])(struct visit, bool) = {ALL_COPIES(ADDRESS)};

static void own_read_pairs(struct visit visit)
{
    pairs[visit.subject->number % LB_COUNT(pairs)](visit, false);
}

static void own_write_pairs(struct visit visit)
{
    pairs[visit.subject->number % LB_COUNT(pairs)](visit, true);
}

static void try_pairs(struct visit visit)
{
    LB_MICRO_LOOP (visit.state)
        if (visit.handle.type->try_write_lock(visit.handle.state, visit.handle.thread))
            lb_write_unlock(&visit.handle);
}

static void life_cycles(struct visit visit)
{
    const struct lb_lock_type *type = visit.handle.type;
    struct lb_lock spare;
    if (lb_lock_create(&spare, type) != 0) {
        lb_micro_error(visit.state, "init failed");
        return;
    }
    LB_MICRO_LOOP (visit.state) {
        if (type->destroy)
            type->destroy(spare.state);
        memset(spare.state, 0, type->size);
        if (type->init && type->init(spare.state) != 0) {
            lb_micro_error(visit.state, "init failed");
            free(spare.state);
            return;
        }
        LB_MICRO_KEEP(spare.state);
    }
    lb_lock_destroy(&spare);
}

static void mix(struct visit visit)
{
    const enum lb_protocol protocol = lb_protocol_of(visit.handle.type);
    uint64_t draws = lb_subseed(0, lb_micro_thread(visit.state)) | 1;
    uint64_t writes = 0;
    LB_MICRO_LOOP (visit.state) {
        const bool writing = lb_draw(&draws) < UINT64_MAX / 10;
        writes += writing;
        if (writing)
            write_once(visit, protocol);
        else
            read_once(visit, protocol);
    }
    atomic_fetch_add(&visit.subject->writes, writes);
}

static void await_turn(const struct subject *subject, uint64_t turn)
{
    for (uint32_t spins = 0; atomic_load(&subject->turn) < turn;)
        lb_spin_then_yield(&spins, 1000);
}

/* From a writer's call to unlock until a reader, who has waited 10 us, is inside. */
static void hand_overs(struct visit visit)
{
    struct subject *subject = visit.subject;
    const bool writer = lb_micro_thread(visit.state) == 0;
    const enum lb_protocol protocol = lb_protocol_of(visit.handle.type);
    uint64_t turn = 0;
    uint64_t total_ns = 0;
    LB_MICRO_LOOP (visit.state) {
        if (writer) {
            await_turn(subject, turn);
            lb_write_lock(&visit.handle);
            atomic_store(&subject->turn, turn + 1);
            await_turn(subject, turn + 2);
            uint64_t now = lb_now();
            for (const uint64_t until = now + 10 * LB_US; now < until;)
                now = lb_now();
            atomic_store_explicit(&subject->released_at, now, memory_order_relaxed);
            lb_write_unlock(&visit.handle);
        } else {
            await_turn(subject, turn + 1);
            atomic_store(&subject->turn, turn + 2);
            read_once(visit, protocol);
            const uint64_t now = lb_now();
            total_ns += now - atomic_load(&subject->released_at);
            atomic_store(&subject->turn, turn + 3);
        }
        turn += 3;
    }
    lb_micro_counter(visit.state, "latency_ns",
                     (double)total_ns / (double)lb_micro_iterations(visit.state));
}

static bool can_try(const struct lb_lock_type *type)
{
    return type->try_write_lock != NULL;
}

static bool blocks_readers(const struct lb_lock_type *type)
{
    return lb_kind_of(type) == LB_DROP_IN || lb_kind_of(type) == LB_OPTIMISTIC;
}

static const struct family families[] = {
    {.name = "read", .body = own_read_pairs},
    {.name = "write", .body = own_write_pairs},
    {.name = "try", .body = try_pairs, .applies = can_try},
    {.name = "init", .body = life_cycles},
    {.name = "mix", .body = mix, .paired = true},
    {.name = "handover", .body = hand_overs, .applies = blocks_readers, .paired = true},
};

static void set_up(struct lb_micro *state, void *user)
{
    const struct lb_workload counter = lb_workload_defaults(&lb_counter_workload);
    const struct benchmark *benchmark = user;
    current = (struct subject){.type = benchmark->type, .number = benchmark->number};
    if (lb_store_create(&current.store, &counter, lb_kind_of(current.type)) != 0)
        lb_out_of_memory();
    if (lb_lock_create(&current.lock, current.type) != 0) {
        lb_store_destroy(&current.store);
        lb_micro_error(state, "init failed");
    }
}

static void run(struct lb_micro *state, void *user)
{
    struct visit visit = {.state = state,
                          .subject = &current,
                          .source = lb_source_of(&current.store),
                          .retention = &retentions[lb_micro_thread(state)]};
    lb_micro_pin(state);
    const int error = lb_attach(&visit.handle, &current.lock);
    if (error) /* the other thread could wait for this one for ever */
        lb_die(LB_EXIT_FAILED, "%s: attach failed: %s", current.type->name, strerror(error));
    ((const struct benchmark *)user)->family->body(visit);
    lb_detach(&visit.handle);
    lb_micro_unpin(state);
}

static void tear_down(struct lb_micro *state, LB_UNUSED void *user)
{
    const struct lb_totals totals = {.writes = current.writes};
    if (lb_kind_of(current.type) != LB_NOT_A_LOCK &&
        (current.torn || !lb_store_is_intact(&current.store, totals)))
        lb_micro_error(state, "a read was torn or an update lost");
    lb_lock_destroy(&current.lock);
    lb_store_destroy(&current.store);
}

/* On one CPU, a fair lock that only spins takes a time slice for each operation. */
static bool can_pair(const struct lb_entry *entry)
{
    return entry->groups && (lb_micro_cpu_count() > 1 || entry->type->traits & LB_SLEEPS);
}

void lb_register_lock_benchmarks(lb_catalog catalog)
{
    static const uint32_t two = 2;
    if (lb_micro_cpu_count() < 2)
        lb_say("only one CPU: mix and handover leave out the locks that never sleep");
    for (const struct family *family = families; family < families + LB_COUNT(families); family++) {
        for (const struct lb_entry *entry = catalog.at; entry < catalog.at + catalog.count;
             entry++) {
            if (!entry->type || lb_kind_of(entry->type) == LB_WHOLE_MAP ||
                (family->applies && !family->applies(entry->type)) ||
                (family->paired && !can_pair(entry)))
                continue;
            struct benchmark *benchmark = LB_NEW(struct benchmark, 1);
            *benchmark = (struct benchmark){
                .family = family, .type = entry->type, .number = (size_t)(entry - catalog.at)};
            lb_micro_add(
                (struct lb_micro_benchmark){.name = lb_format("%s/%s", family->name, entry->name),
                                            .run = run,
                                            .user = benchmark,
                                            .set_up = set_up,
                                            .tear_down = tear_down,
                                            .threads = &two,
                                            .thread_count = family->paired});
        }
    }
}
