#include "check/search/happens_before.h"

#include <string.h>

static lb_sections all_released(const struct lb_location *location)
{
    lb_sections all = 0;
    for (size_t i = 0; i < LB_PLAYERS; i++)
        all |= location->released[i];
    return all;
}

static void load(struct lb_relation *relation, const struct lb_event *event)
{
    struct lb_knowledge *thread = &relation->threads[event->player];
    for (const struct lb_location *at = relation->locations;
         at < relation->locations + relation->count; at++)
        if (lb_overlap(at->address, at->size, event->address, event->size))
            *(event->acquires ? &thread->known : &thread->for_acquire_fence) |= all_released(at);
    if (thread->has_acquire_fence)
        thread->loaded_after_fence |= lb_bit_of_word(event->address);
}

/* A release sequence goes on through updates by anyone, and through stores by its own thread. */
static void end_release_sequences(struct lb_relation *relation, const struct lb_event *event)
{
    for (size_t i = relation->count; i-- > 0;) {
        struct lb_location *at = &relation->locations[i];
        if (at->address < event->address || at->address + at->size > event->address + event->size)
            continue;
        const lb_sections own = at->released[event->player];
        memset(at->released, 0, sizeof(at->released));
        at->released[event->player] = own;
        if (!own)
            *at = relation->locations[--relation->count];
    }
}

static void store(struct lb_relation *relation, const struct lb_event *event)
{
    struct lb_knowledge *thread = &relation->threads[event->player];
    const lb_sections released = event->releases ? thread->known : thread->at_release_fence;
    thread->stored |= lb_bit_of_word(event->address);
    if (!released)
        return;
    struct lb_location *at = relation->locations;
    const struct lb_location *end = at + relation->count;
    while (at < end && (at->address != event->address || at->size != event->size))
        at++;
    if (at == end && relation->count == LB_COUNT(relation->locations))
        lb_cannot_search("it releases through more than %zu words", relation->count);
    if (at == end)
        relation->locations[relation->count++] =
            (struct lb_location){.address = event->address, .size = event->size};
    at->released[event->player] |= released;
}

static void fence(struct lb_knowledge *thread, bool acquires, bool releases)
{
    if (acquires) {
        thread->known |= thread->for_acquire_fence;
        thread->has_acquire_fence = true;
    }
    if (releases) {
        thread->at_release_fence = thread->known;
        thread->stored_before_fence = thread->stored;
    }
}

/*
 * The caller is now ordered after all that any thread has done, and their later accesses after the
 * caller's earlier ones.
 */
static void fence_all(struct lb_relation *relation, struct lb_knowledge *caller)
{
    fence(caller, true, true);
    const lb_sections before = caller->known;
    for (struct lb_knowledge *thread = relation->threads; thread < relation->threads + LB_PLAYERS;
         thread++) {
        thread->known |= before;
        fence(thread, true, true);
        caller->known |= thread->known;
    }
    fence(caller, true, true);
}

void lb_add_event(struct lb_relation *relation, const struct lb_event *event)
{
    struct lb_knowledge *thread = &relation->threads[event->player];
    switch (event->kind) {
    case LB_LOAD:
        load(relation, event);
        break;
    case LB_STORE:
        end_release_sequences(relation, event);
        store(relation, event);
        break;
    case LB_UPDATE:
        load(relation, event);
        store(relation, event);
        break;
    case LB_FENCE:
        fence(thread, event->acquires, event->releases);
        break;
    case LB_BARRIER:
        fence_all(relation, thread);
        break;
    case LB_WAKING:
        relation->threads[event->address].known |= thread->known;
        break;
    case LB_CALLING:
        *thread = (struct lb_knowledge){.known = thread->known | (lb_sections)event->address,
                                        .at_release_fence = thread->at_release_fence,
                                        .for_acquire_fence = thread->for_acquire_fence};
    }
}

void lb_copy_relation(struct lb_relation *to, const struct lb_relation *from)
{
    memcpy(to, from,
           offsetof(struct lb_relation, locations) + from->count * sizeof(*from->locations));
}

uint64_t lb_hash_relation(const struct lb_relation *relation)
{
    uint64_t hash = 0;
    for (const struct lb_knowledge *thread = relation->threads;
         thread < relation->threads + LB_PLAYERS; thread++) {
        hash = lb_stir(hash, thread->known | (uint64_t)thread->at_release_fence << 16 |
                                 (uint64_t)(thread->for_acquire_fence | thread->known) << 32);
        if (lb_setup.type->read_begin)
            hash = lb_stir(lb_stir(hash, thread->stored_before_fence), thread->loaded_after_fence);
    }
    for (const struct lb_location *at = relation->locations;
         at < relation->locations + relation->count; at++)
        hash ^= lb_stir(at->address, all_released(at));
    return hash;
}
