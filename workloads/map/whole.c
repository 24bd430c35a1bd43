/*
 * The map in a whole concurrent map, which does its own striping. An operation is one call into the
 * map and one back, so it costs as many calls as taking and releasing a lock.
 */
#include <lockbench/map.h>

#include "map/layout.h"

struct call {
    struct lb_map_request request; /* first, so that a callback can find the rest */
    struct lb_worker *worker;
    uint64_t *acquired_at;
    uint64_t entry, seal; /* what the callback was given, or 0 */
    uint64_t next;
};

/* The same hash as the other layouts use, done once for the map. */
LB_INLINE uint64_t scrambled(uint64_t key)
{
    return lb_mix(key + 1);
}

LB_INLINE void read_value(struct call *call, const struct lb_map_value *value, uint64_t hold)
{
    static const struct lb_map_value absent;
    const volatile uint64_t *words = value ? value->words : absent.words;
    call->entry = words[LB_ENTRY];
    lb_busy(hold);
    call->seal = words[LB_SEAL];
}

LB_INLINE bool write_value(struct call *call, struct lb_map_value *next)
{
    *next = (struct lb_map_value){{[LB_ENTRY] = call->next, [LB_SEAL] = lb_mix(call->next)}};
    return call->next != 0;
}

/* Not 0 if the value was torn, or another key's. */
LB_INLINE uint64_t damage_in(const struct call *call, uint64_t key)
{
    return (call->seal ^ lb_mix(call->entry)) | (call->entry ? lb_key_of(call->entry) ^ key : 0);
}

/* The plain callbacks are for operations that are neither timed nor have busy work. */
static void read_plainly(struct lb_map_request *request, const struct lb_map_value *value)
{
    read_value((struct call *)request, value, 0);
}

static void read_fully(struct lb_map_request *request, const struct lb_map_value *value)
{
    struct call *call = (struct call *)request;
    if (call->acquired_at)
        *call->acquired_at = lb_now();
    read_value(call, value, call->worker->hold_turns);
}

static bool change_plainly(struct lb_map_request *request, const struct lb_map_value *value,
                           struct lb_map_value *next)
{
    struct call *call = (struct call *)request;
    read_plainly(request, value);
    call->next = lb_next_entry(call->worker, call->entry);
    return write_value(call, next);
}

static bool change_fully(struct lb_map_request *request, const struct lb_map_value *value,
                         struct lb_map_value *next)
{
    struct call *call = (struct call *)request;
    read_fully(request, value);
    call->next = lb_next_entry(call->worker, call->entry);
    return write_value(call, next);
}

/* A map that never calls back leaves this seal, which fits no absent key. */
enum { UNANSWERED = 1 };

/* The map cannot be told to stop halfway, so an operation counts if it ends inside the window. */
LB_INLINE void delegate(struct lb_operation op, enum lb_side side, uint64_t *acquired_at)
{
    struct lb_worker *worker = op.worker;
    const struct lb_handle *map = op.handle;
    const bool is_plain = !op.timed && !op.hold;
    struct call call; /* Only what the operation uses is set, since this is the measured path. */
    call.request.key = scrambled(worker->key);
    call.request.retention = &worker->retention;
    call.worker = worker;
    call.acquired_at = op.timed ? acquired_at : NULL;
    call.entry = 0;
    call.seal = UNANSWERED;
    if (side == LB_READ) {
        call.request.read = is_plain ? read_plainly : read_fully;
        map->type->map_look_up(map->state, map->thread, &call.request);
    } else {
        call.next = 0;
        call.request.change = is_plain ? change_plainly : change_fully;
        map->type->map_update(map->state, map->thread, &call.request);
        lb_balance_change(worker, call.entry, call.next);
    }
    if (LB_UNLIKELY(damage_in(&call, worker->key)))
        worker->saw_bad_data = true;
    if (lb_beat_changed(op) && !lb_follow_wait(op, side))
        return;
    if (side == LB_READ) {
        worker->done[LB_READ]++;
    } else {
        lb_count_write(worker);
        lb_limit_retention(worker);
    }
}

static const struct lb_sections sections = {.choose = lb_choose_key, .delegate = delegate};
LB_DEFINE_LOOP_AS(loop, &sections, LB_DELEGATING)

static void read_stalled(struct lb_map_request *request, const struct lb_map_value *value)
{
    struct call *call = (struct call *)request;
    /* It stalls only once, even if the map starts over and calls again. */
    if (!value || call->entry)
        return;
    read_value(call, value, 0);
    lb_stay_inside(call->worker, (const lb_word *)value->words, LB_WORDS_PER_ENTRY);
}

/* It looks for a key that is present, since a map may hold nothing for one that is absent. */
static void stall(struct lb_worker *worker)
{
    const struct lb_handle *map = worker->handles;
    struct call call = {.request = {.read = read_stalled, .retention = &worker->retention},
                        .worker = worker};
    for (uint32_t key = 0; !call.entry && lb_worker_follow(worker); key++) {
        call.request.key = scrambled(key % lb_key_count(worker->store));
        map->type->map_look_up(map->state, map->thread, &call.request);
    }
}

static void run(struct lb_worker *worker)
{
    lb_worker_start(worker);
    if (worker->stall)
        stall(worker);
    else
        loop(worker);
}

static void lay_out(struct lb_store *store)
{
    store->lock_count = 1;
    store->map_keys = lb_key_count(store);
}

static bool insert(struct lb_map_request *request, LB_UNUSED const struct lb_map_value *value,
                   struct lb_map_value *next)
{
    return write_value((struct call *)request, next);
}

/* For what a map retires outside the workers' operations, as when it grows while it is filled. */
static struct lb_retention unmeasured;

int lb_fill_whole_map(const struct lb_store *store)
{
    const struct lb_lock_type *type = store->map->type;
    struct lb_handle map;
    int error = type->map_reserve ? type->map_reserve(store->map->state, store->map_keys) : 0;
    error = error ? error : lb_attach(&map, store->map);
    if (error)
        return error;
    struct call call = {.request = {.change = insert, .retention = &unmeasured}};
    /*
     * The first key is stored twice, so that a map that defers freeing starts its helper thread
     * now. Started by a worker, that thread would inherit the worker's one CPU.
     */
    for (uint32_t i = 0; i <= lb_key_count(store); i++) {
        const uint32_t key = i % lb_key_count(store);
        call.request.key = scrambled(key);
        call.next = lb_first_entry(key);
        if (call.next)
            type->map_update(map.state, map.thread, &call.request);
    }
    lb_detach(&map);
    return 0;
}

static bool add_up(const struct lb_store *store, uint64_t *revisions)
{
    struct lb_handle map;
    LB_MUST(lb_attach(&map, store->map));
    uint64_t damage = 0;
    for (uint32_t key = 0; key < lb_key_count(store); key++) {
        struct call call = {
            .request = {.key = scrambled(key), .read = read_plainly, .retention = &unmeasured},
            .seal = UNANSWERED};
        map.type->map_look_up(map.state, map.thread, &call.request);
        damage |= damage_in(&call, key);
        *revisions += lb_revision_of(call.entry);
    }
    lb_detach(&map);
    return !damage;
}

const struct lb_map_layout lb_whole_layout = {.lay_out = lay_out, .run = run, .add_up = add_up};
