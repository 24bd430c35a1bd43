#include "measuring/outside/stacks.h"

#include "engine/random.h"
#include "support/clock.h"

/* A running thread can be anywhere, and its stacks must leave room for those of sleepers. */
enum { MOST_WITH_RUNNERS = LB_WATCHED_STACKS / 2 };

struct lb_stacks *lb_new_stacks(void)
{
    struct lb_stacks *stacks = LB_NEW(struct lb_stacks, 1);
    stacks->unwinder = lb_new_unwinder();
    stacks->count = 1;
    return stacks;
}

static void read_map(struct lb_stacks *stacks, struct lb_map_reading *reading,
                     const struct lb_snapshot *snapshot)
{
    const uint64_t before = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    const struct lb_code_map map = lb_read_code_map(snapshot->process, snapshot->thread);
    *reading = (struct lb_map_reading){
        .hash = map.hash, .at = lb_now(), .cost_ns = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) - before};
    lb_keep_code_map(stacks->unwinder, map);
}

static bool is_same(const struct lb_remembered_stack *known, uint64_t map_hash,
                    const struct lb_snapshot *snapshot)
{
    if (known->program_counter != snapshot->program_counter || known->map_hash != map_hash)
        return false;
    for (size_t i = 0; i < known->unwound.returns; i++) {
        uint64_t word;
        if (!lb_read_word(snapshot, snapshot->stack_pointer + known->unwound.offsets[i], &word) ||
            word != known->unwound.addresses[i])
            return false;
    }
    return true;
}

static uint32_t number_of(struct lb_stacks *stacks, const struct lb_unwound *unwound, uint32_t most)
{
    uint64_t hash = unwound->is_in_preload;
    for (size_t i = 0; i < LB_FRAMES; i++)
        hash = lb_mix(hash + unwound->frames[i]);
    for (uint32_t number = 1; number < stacks->count; number++)
        if (stacks->all[number].hash == hash)
            return number;
    if (stacks->count >= most)
        return 0;
    stacks->all[stacks->count].hash = hash;
    memcpy(stacks->all[stacks->count].frames, unwound->frames, sizeof(unwound->frames));
    stacks->is_in_preload[stacks->count] = unwound->is_in_preload;
    return stacks->count++;
}

uint32_t lb_stack_of(struct lb_stacks *stacks, struct lb_map_reading *map,
                     const struct lb_snapshot *snapshot, bool is_whole)
{
    /* Libraries come and go. The map of a process with thousands of threads is slow to read. */
    if (lb_now() - map->at > LB_MAX(LB_SECOND, 1000 * map->cost_ns))
        read_map(stacks, map, snapshot);
    for (size_t i = 0; i < LB_MIN(stacks->remembered, LB_REMEMBERED_STACKS); i++)
        if (is_same(&stacks->latest[i], map->hash, snapshot))
            return stacks->latest[i].number;
    if (!is_whole)
        return 0;
    struct lb_unwound unwound;
    /* Code that seems to have no file may be that of a new library, or of an exec. */
    if (!lb_unwind(stacks->unwinder, map->hash, snapshot, &unwound) ||
        (unwound.ends_in_generated_code &&
         (!unwound.frames[1] || lb_now() - map->at > 100 * map->cost_ns))) {
        read_map(stacks, map, snapshot);
        if (!lb_unwind(stacks->unwinder, map->hash, snapshot, &unwound))
            return 0;
    }
    const uint32_t number =
        number_of(stacks, &unwound, snapshot->was_running ? MOST_WITH_RUNNERS : LB_WATCHED_STACKS);
    if (!snapshot->was_running)
        stacks->latest[stacks->remembered++ % LB_REMEMBERED_STACKS] =
            (struct lb_remembered_stack){map->hash, snapshot->program_counter, number, unwound};
    return number;
}
