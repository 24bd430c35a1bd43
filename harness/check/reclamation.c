/*
 * Locks whose writers go on beside readers: copy-on-write, left-right and whole maps. These
 * cases run the `map` workload itself, whose readers and final count notice damage.
 */
#include "check/cases.h"
#include "engine/random.h"
#include "engine/worker.h"
#include "map/layout.h"

enum { WORKERS = 4, STALLS = 4, WRITES_PER_STALL = 2000 };

static struct {
    struct lb_window window;
    struct lb_store store;
    struct lb_worker workers[WORKERS];
    struct lb_worker *listed[WORKERS];
} map;

static bool open_map(struct lb_stage *stage, uint64_t keys)
{
    stage->report->inapplicable = !lb_keeps_versions(stage->kind) && stage->kind != LB_WHOLE_MAP;
    if (stage->report->inapplicable)
        return false;
    struct lb_workload workload = lb_workload_defaults(&lb_map_workload);
    workload.values[LB_KEYS] = keys;
    LB_MUST(lb_store_create(&map.store, &workload, stage->kind));
    LB_MUST(lb_window_init(&map.window));
    map.store.most_retained = 1 << 28;
    lb_scene(stage, "filling the map");
    const int error = lb_store_use_lock(&map.store, &stage->lock);
    if (error)
        lb_fail(stage, "map_reserve or attach failed: %s", strerror(error));
    struct lb_actor *actors = lb_cast(stage, WORKERS);
    for (uint32_t i = 0; i < WORKERS; i++) {
        struct lb_worker *worker = map.listed[i] = &map.workers[i];
        worker->window = &map.window;
        worker->store = &map.store;
        worker->handles = &actors[i].handle;
        worker->draws = lb_subseed(1, i);
        worker->random = lb_subseed(2, i);
    }
    lb_window_open(&map.window, lb_now());
    return true;
}

static void work(struct lb_actor *actor)
{
    lb_map_workload.run(&map.workers[actor - actor->stage->actors]);
}

static void close_map(struct lb_stage *stage)
{
    lb_window_close(&map.window, lb_now());
    for (uint32_t i = 0; i < WORKERS; i++)
        lb_await(&stage->actors[i]);
    const char *violation = lb_find_violation(&map.store, map.listed, WORKERS);
    if (violation)
        lb_fail(stage, "%s", violation);
    lb_close_lock(stage);
    for (uint32_t i = 0; i < WORKERS; i++) {
        const struct lb_retention *retention = &map.workers[i].retention;
        const uint64_t freed = __atomic_load_n(&retention->freed, __ATOMIC_RELAXED);
        if (freed != retention->retired)
            lb_fail(stage, "%s",
                    freed < retention->retired
                        ? "retired memory was still not freed after detach and destroy"
                        : "more memory was freed than had been retired");
    }
    lb_open_lock(stage, lb_stage_memory(stage, stage->lock.type->size));
}

static struct {
    uint64_t began_at, writes_then;
} stall;

/* It stays for some writes, and for long enough to let a helper thread free what it should not. */
static bool stays_inside(LB_UNUSED struct lb_worker *reader)
{
    lb_sleep_until(lb_now() + 200 * LB_US);
    const uint64_t writes = lb_worker_writes(&map.workers[1]) - stall.writes_then;
    return lb_now() - stall.began_at < (writes < WRITES_PER_STALL ? 100 : 40) * LB_MS;
}

static void stall_and_check(struct lb_actor *actor)
{
    stall.began_at = lb_now();
    stall.writes_then = lb_worker_writes(&map.workers[1]);
    work(actor);
    if (map.workers[0].saw_bad_data)
        lb_fail(actor->stage, "data were changed or freed while a reader was using them");
}

/* Under quiescent states, an idle thread would keep everything safe, whatever the reader did. */
static void stay_quiescent(struct lb_actor *actor)
{
    const struct lb_handle *handle = &actor->handle;
    while (handle->type->quiesce && !atomic_load(&map.window.closed_at)) {
        handle->type->quiesce(handle->state, handle->thread);
        lb_sleep_until(lb_now() + 200 * LB_US);
    }
}

void lb_check_stalled_reader(struct lb_stage *stage)
{
    if (!open_map(stage, 1))
        return;
    lb_scene(stage, "a reader stalls while a writer keeps replacing what it reads");
    map.workers[0].last_read = lb_read_threshold(100);
    map.workers[0].stall = stays_inside;
    for (uint32_t i = 1; i < WORKERS; i++)
        lb_tell(&stage->actors[i], i == 1 ? work : stay_quiescent);
    for (uint32_t i = 0; i < STALLS; i++) {
        lb_tell(&stage->actors[0], stall_and_check);
        lb_await(&stage->actors[0]);
        lb_sign_of_life(0);
    }
    close_map(stage);
}

void lb_check_map_stress(struct lb_stage *stage)
{
    if (!open_map(stage, 8))
        return;
    lb_scene(stage, "stress by %d threads on a map of 8 keys", WORKERS);
    for (uint32_t i = 0; i < WORKERS; i++) {
        map.workers[i].last_read = lb_read_threshold(i % 2 ? 50 : 90);
        map.workers[i].hold_turns = i < 2 ? 0 : 100;
        lb_tell(&stage->actors[i], work);
    }
    lb_sleep_until(lb_now() + 300 * LB_MS);
    lb_sign_of_life(0);
    close_map(stage);
}
