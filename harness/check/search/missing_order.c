#include "check/search/missing_order.h"

enum { MOST_REMEDIES = 256 };

/* A stronger order for all the events of one instruction. */
struct remedy {
    struct lb_place place;
    bool releases; /* or else it acquires */
    bool is_plain, is_used;
};

struct question {
    struct lb_events events;
    uint32_t player;
    lb_sections section;
    struct remedy remedies[MOST_REMEDIES];
    size_t count;
};

static struct lb_event remedied(const struct question *question, struct lb_event event)
{
    for (const struct remedy *remedy = question->remedies;
         remedy < question->remedies + question->count; remedy++)
        if (remedy->is_used && remedy->place.site == event.place.site && event.origin <= LB_PLAIN)
            *(remedy->releases ? &event.releases : &event.acquires) = true;
    return event;
}

/*
 * With the remedies that are in use: the event at which the player learns of the section, or NULL.
 */
static const struct lb_event *learning_event(const struct question *question)
{
    struct lb_relation relation = {0};
    for (size_t i = 0; i < question->events.count; i++) {
        const struct lb_event event = remedied(question, question->events.at[i]);
        lb_add_event(&relation, &event);
        if (relation.threads[question->player].known & question->section)
            return &question->events.at[i];
    }
    return NULL;
}

static void add_remedy(struct question *question, const struct lb_event *event, bool releases)
{
    for (size_t i = 0; i < question->count; i++)
        if (question->remedies[i].place.site == event->place.site &&
            question->remedies[i].releases == releases)
            return;
    if (question->count < MOST_REMEDIES)
        question->remedies[question->count++] =
            (struct remedy){.place = event->place,
                            .releases = releases,
                            .is_plain = event->origin == LB_PLAIN,
                            .is_used = true};
}

static void list_remedies(struct question *question)
{
    for (size_t i = 0; i < question->events.count; i++) {
        const struct lb_event *event = &question->events.at[i];
        if (event->kind > LB_FENCE || event->origin > LB_PLAIN)
            continue;
        if (!event->releases && event->kind != LB_LOAD)
            add_remedy(question, event, true);
        if (!event->acquires && event->kind != LB_STORE)
            add_remedy(question, event, false);
    }
}

/*
 * Plain accesses go first, and then the earlier atomics, so that what stays is the likeliest slip.
 */
static void drop_needless_remedies(struct question *question)
{
    for (size_t i = 0; i < 2 * question->count; i++) {
        struct remedy *remedy = &question->remedies[i % question->count];
        if (remedy->is_plain != (i < question->count))
            continue;
        remedy->is_used = false;
        remedy->is_used = !learning_event(question);
    }
}

/*
 * The latest store by another thread that the learning load, or any load before its fence, has
 * read.
 */
static struct lb_place releasing_place(const struct question *question,
                                       const struct lb_event *learning)
{
    const struct lb_event *found = NULL;
    for (const struct lb_event *event = question->events.at; event < learning; event++) {
        if (event->player == question->player || !remedied(question, *event).releases ||
            event->kind == LB_LOAD || event->kind > LB_FENCE)
            continue;
        const bool is_read =
            lb_overlap(event->address, event->size, learning->address, learning->size);
        if (is_read || !found ||
            !lb_overlap(found->address, found->size, learning->address, learning->size))
            found = event;
    }
    return (found ? found : learning)->place;
}

bool lb_find_missing_order(struct lb_events events, uint32_t player, lb_sections section,
                           struct lb_missing_order *missing)
{
    static struct question question;
    question = (struct question){.events = events, .player = player, .section = section};
    list_remedies(&question);
    if (!learning_event(&question))
        return false;
    drop_needless_remedies(&question);
    const struct lb_event *learning = learning_event(&question);
    *missing = (struct lb_missing_order){.release = releasing_place(&question, learning),
                                         .acquire = learning->place};
    for (const struct remedy *remedy = question.remedies;
         remedy < question.remedies + question.count; remedy++) {
        if (!remedy->is_used)
            continue;
        *(remedy->releases ? &missing->release : &missing->acquire) = remedy->place;
        *(remedy->releases ? &missing->lacks_release : &missing->lacks_acquire) = true;
    }
    return true;
}

/* The writer's last store, in its present call, to bytes that the load reads. */
static const struct lb_event *mark_for(const struct lb_event *load, uint32_t writer)
{
    const struct lb_events events = lb_events_so_far();
    for (const struct lb_event *event = events.at + events.count; event-- > events.at;) {
        if (event->player != writer)
            continue;
        if (event->kind == LB_CALLING)
            break;
        if ((event->kind == LB_STORE || event->kind == LB_UPDATE) &&
            lb_overlap(event->address, event->size, load->address, load->size))
            return event;
    }
    return NULL;
}

bool lb_find_missing_fence(size_t retry, uint32_t reader, uint64_t validated, uint32_t writer,
                           struct lb_missing_order *missing)
{
    const struct lb_events events = lb_events_so_far();
    const uint64_t fenced = lb_relation_now(LB_POSSIBLE)->threads[writer].stored_before_fence;
    for (const struct lb_event *load = events.at + retry + 1; load < events.at + events.count;
         load++) {
        if (load->player != reader)
            continue;
        if (load->kind == LB_CALLING)
            break;
        const struct lb_event *mark = mark_for(load, writer);
        if (!mark)
            continue;
        *missing = (struct lb_missing_order){
            .release = mark->place,
            .acquire = load->place,
            .lacks_release = !(fenced & lb_bit_of_word(mark->address)),
            .lacks_acquire = !(validated & lb_bit_of_word(load->address))};
        return true;
    }
    return false;
}

void lb_note_unreported_order(struct lb_events events, uint32_t player)
{
    struct lb_place *place = &lb_setup.report->unreported_order;
    if (place->site)
        return;
    *place = lb_world.players[player].place;
    for (size_t i = 0; i < events.count; i++)
        if (events.at[i].origin == LB_GUESSED)
            *place = events.at[i].place;
}
