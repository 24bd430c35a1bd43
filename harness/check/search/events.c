#include "check/search/events.h"

#include "check/search/code.h"

enum { MOST_EVENTS = 1 << 22, ORDER_BITS = 7 };

struct progress {
    size_t events;
    struct lb_relation views[LB_VIEWS];
};

/* Each step has its own, so going back to a state finds that state's untouched. */
static struct progress *after_step;
static struct lb_event *events;

void lb_start_events_of_step(void)
{
    if (!lb_setup.follows_orders)
        return;
    after_step = after_step ? after_step : LB_RESERVE(struct progress, LB_MOST_STEPS + 1);
    events = events ? events : LB_RESERVE(struct lb_event, MOST_EVENTS);
    struct progress *now = &after_step[lb_world.steps];
    now->events = now[-1].events;
    for (enum lb_view view = 0; view < LB_VIEWS; view++)
        lb_copy_relation(&now->views[view], &now[-1].views[view]);
}

struct lb_events lb_events_so_far(void)
{
    return (struct lb_events){events, after_step[lb_world.steps].events};
}

const struct lb_relation *lb_relation_now(enum lb_view view)
{
    return &after_step[lb_world.steps].views[view];
}

static void note(const struct lb_player *player, struct lb_event event)
{
    if (!lb_setup.follows_orders)
        return;
    struct progress *now = &after_step[lb_world.steps];
    if (now->events == MOST_EVENTS)
        lb_cannot_search("a history is too long");
    event.player = lb_number_of(player);
    event.place = player->place;
    if (event.origin >= LB_TRUSTED)
        event.acquires = event.releases = true;
    events[now->events++] = event;
    if (event.origin != LB_GUESSED)
        lb_add_event(&now->views[LB_PROVEN], &event);
    lb_add_event(&now->views[LB_POSSIBLE], &event);
}

static struct lb_event with_order(struct lb_event event, uint8_t order)
{
    event.acquires = order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
    event.releases = order >= __ATOMIC_RELEASE;
    return event;
}

static void guess_fence(const struct lb_player *player)
{
    note(player, (struct lb_event){.kind = LB_FENCE, .origin = LB_GUESSED});
}

static void hear_announcement(struct lb_player *player, const uint64_t *general)
{
    const struct lb_announcement heard = {.address = general[LB_RDI],
                                          .kind = (enum lb_announced)general[LB_RSI],
                                          .order = general[LB_RDX] & ORDER_BITS,
                                          .failure_order = general[LB_RCX] & ORDER_BITS};
    player->registers.announced = heard;
    if (heard.kind == LB_THREAD_FENCE)
        note(player, with_order((struct lb_event){.kind = LB_FENCE}, heard.order));
}

/* A hook may use an exchange to load or to store, and may try more than once. */
static void note_atomic(const struct lb_player *player, struct lb_event event)
{
    const struct lb_announcement *announced = &player->registers.announced;
    if (announced->kind == LB_ATOMIC_LOAD || event.kind == LB_LOAD) {
        event.kind = LB_LOAD;
        note(player, with_order(event, announced->failure_order));
        return;
    }
    event.kind = announced->kind == LB_ATOMIC_STORE ? LB_STORE : LB_UPDATE;
    note(player, with_order(event, announced->order));
}

static void note_access(struct lb_player *player, const struct lb_instruction *instruction,
                        struct lb_event event, bool is_shared)
{
    struct lb_announcement *announced = &player->registers.announced;
    lb_setup.report->has_own_orders |=
        is_shared && (instruction->region == LB_OWN_CODE || instruction->region == LB_OUR_CODE);
    const bool is_announced = announced->address == event.address;
    if (instruction->region == LB_OUR_CODE) {
        if (is_announced)
            note_atomic(player, event);
        return;
    }
    if (is_announced && announced->kind == LB_PLAIN_ACCESS && !instruction->is_fence &&
        instruction->region == LB_OWN_CODE) {
        event.origin = LB_PLAIN;
        note(player, event);
        if (!player->registers.is_midway)
            *announced = (struct lb_announcement){0};
        return;
    }
    /* A load of memory that no other thread has touched cannot order anything. */
    if (!is_shared &&
        (event.kind == LB_LOAD || lb_is_on_stack(lb_number_of(player), event.address)))
        return;
    event.origin = instruction->region == LB_C_LIBRARY || instruction->region == LB_LOADER
                       ? LB_TRUSTED
                       : LB_GUESSED;
    if (event.origin == LB_GUESSED)
        guess_fence(player);
    note(player, event);
    if (event.origin == LB_GUESSED)
        guess_fence(player);
}

bool lb_may_be_event(const struct lb_instruction *instruction)
{
    const bool is_call = instruction->effect == LB_CALLS || instruction->effect == LB_RETURNS;
    return (instruction->operand_count && !is_call) || instruction->role || instruction->is_fence ||
           instruction->is_half_fence || instruction->region == LB_OTHER_LIBRARY;
}

void lb_note_events(struct lb_player *player, const struct lb_instruction *instruction,
                    const struct lb_registers *before, bool is_shared)
{
    if (instruction->role == LB_ANNOUNCES)
        hear_announcement(player, before->general);
    const bool has_failed = instruction->is_exchange && !(player->registers.flags & LB_ZERO);
    for (size_t i = 0; i < instruction->operand_count; i++) {
        const struct lb_operand *operand = &instruction->operands[i];
        const struct lb_access access = lb_access_of(instruction, operand, before);
        const bool stores = lb_stores(instruction, operand, before) && !has_failed;
        const enum lb_event_kind writing = lb_loads(operand, before) ? LB_UPDATE : LB_STORE;
        if (access.size)
            note_access(player, instruction,
                        (struct lb_event){.kind = stores ? writing : LB_LOAD,
                                          .address = access.address,
                                          .size = (uint32_t)access.size},
                        is_shared);
    }
    /* On x86 a prebuilt function needs no instruction to be a fence. */
    if ((instruction->region == LB_OWN_CODE || instruction->region == LB_OTHER_LIBRARY) &&
        (instruction->is_fence || instruction->is_half_fence ||
         (instruction->region == LB_OTHER_LIBRARY && instruction->effect == LB_RETURNS)))
        guess_fence(player);
}

void lb_note_calling(const struct lb_player *player, lb_sections ended)
{
    note(player, (struct lb_event){.kind = LB_CALLING, .address = ended});
}

void lb_note_futex(const struct lb_player *player, uint64_t address)
{
    guess_fence(player);
    note(player, (struct lb_event){.kind = LB_UPDATE,
                                   .origin = LB_GUESSED,
                                   .address = address,
                                   .size = sizeof(uint32_t)});
}

void lb_note_waking(const struct lb_player *woken)
{
    note(
        &lb_world.players[lb_world.turn.player],
        (struct lb_event){.kind = LB_WAKING, .origin = LB_GUESSED, .address = lb_number_of(woken)});
}

void lb_note_barrier(void)
{
    note(&lb_world.players[lb_world.turn.player],
         (struct lb_event){.kind = LB_BARRIER, .origin = LB_TRUSTED});
}
