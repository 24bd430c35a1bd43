/* One function for each object both saves and loads it, so that the two cannot differ. */
#include "format/profile_file.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/message.h"

enum { FORMAT = 1 };

static const double largest_number = 1e18;

/* A JSON object that is being filled or read. */
struct object {
    json_t *json;
    const char *path; /* NULL while saving */
    const struct lb_profile *profile;
};

__attribute__((noreturn)) static void refuse(struct object object, const char *key,
                                             const char *need)
{
    lb_die(LB_EXIT_USAGE, "%s: the profile is damaged: '%s' must be %s", object.path, key, need);
}

static void number(struct object object, const char *key, double *value)
{
    const json_t *member = json_object_get(object.json, key);
    if (!object.path) {
        lb_json_set(object.json, key,
                    !(*value < largest_number) ? json_null()
                    : *value > floor(*value)   ? json_real(*value)
                                               : json_integer((json_int_t)*value));
        return;
    }
    *value = json_is_number(member) ? json_number_value(member) : NAN;
    if (!json_is_null(member) && !(*value >= 0 && *value < largest_number))
        refuse(object, key, "a number that is not negative");
}

static void text(struct object object, const char *key, const char **value)
{
    if (!object.path)
        lb_json_set(object.json, key, lb_json_string(*value));
    else if (!(*value = json_string_value(json_object_get(object.json, key))))
        refuse(object, key, "text");
}

/* The same for text that is shown on one line. */
static void line(struct object object, const char *key, const char **value)
{
    text(object, key, value);
    *value = lb_one_line(*value);
}

/* It is left out if it is false. */
static void flag(struct object object, const char *key, bool *value)
{
    if (!object.path && *value)
        lb_json_set(object.json, key, json_true());
    *value = json_is_true(json_object_get(object.json, key));
}

/* Returns the place of a value among so many names. */
static uint32_t choice(struct object object, const char *key, uint32_t value,
                       const char *const names[], uint32_t count)
{
    const char *name = names[value];
    text(object, key, &name);
    lb_strings allowed = {0};
    for (value = 0; value < count; value++)
        if (lb_equal(name, names[value]))
            return value;
    for (value = 0; value < count; value++)
        LB_PUSH(allowed, lb_format("'%s'", names[value]));
    refuse(object, key, lb_format("one of %s", lb_join(allowed, ", ")));
}

static json_t *array(struct object object, const char *key)
{
    if (!object.path)
        lb_json_set(object.json, key, json_array());
    json_t *member = json_object_get(object.json, key);
    if (!json_is_array(member))
        refuse(object, key, "a list");
    return member;
}

static struct object element(struct object object, json_t *elements, size_t index)
{
    if (!object.path)
        lb_json_append(elements, json_object());
    object.json = json_array_get(elements, index);
    return object;
}

/* A list of objects, each of which `visit` saves or loads. */
#define OBJECTS(object, key, list, visit)                                                          \
    do {                                                                                           \
        json_t *elements = array(object, key);                                                     \
        if ((object).path) {                                                                       \
            (list).count = json_array_size(elements);                                              \
            (list).at = lb_pool_resize(NULL, (list).count, sizeof(*(list).at));                    \
        }                                                                                          \
        for (size_t i = 0; i < (list).count; i++)                                                  \
            visit(element(object, elements, i), &(list).at[i]);                                    \
    } while (0)

static void lines(struct object object, const char *key, lb_strings *list)
{
    json_t *elements = array(object, key);
    for (size_t i = 0; !object.path && i < list->count; i++)
        lb_json_append(elements, lb_json_string(list->at[i]));
    for (size_t i = 0; object.path && i < json_array_size(elements); i++) {
        const char *value = json_string_value(json_array_get(elements, i));
        if (!value)
            refuse(object, key, "a list of texts");
        LB_PUSH(*list, lb_one_line(value));
    }
}

static void stack(struct object object, const char *key, lb_numbers *frames)
{
    json_t *elements = array(object, key);
    for (size_t i = 0; !object.path && i < frames->count; i++)
        lb_json_append(elements, json_integer(frames->at[i]));
    for (size_t i = 0; object.path && i < json_array_size(elements); i++) {
        const json_t *frame = json_array_get(elements, i);
        if (!json_is_integer(frame) || i == LB_FRAMES ||
            (uint64_t)json_integer_value(frame) >= object.profile->frames.count)
            refuse(object, key, "a short list of frames' numbers");
        LB_PUSH(*frames, (uint32_t)json_integer_value(frame));
    }
}

static void module(struct object object, struct lb_module *module)
{
    static const char *const keys[] = {"path", "first_path"};
    for (size_t i = 0; i < LB_COUNT(keys); i++) {
        const char *path = lb_path_of(module, i);
        text(object, keys[i], &path);
        if (object.path)
            memcpy(module->paths[i], path, strnlen(path, LB_PATH_BYTES));
    }
    const char *id = lb_build_id_of(module);
    text(object, "build_id", &id);
    for (; object.path && *id; id += 2) {
        if (!isxdigit((unsigned char)id[0]) || !isxdigit((unsigned char)id[1]) ||
            module->build_id_size == LB_BUILD_ID_BYTES)
            refuse(object, "build_id", "at most 32 bytes in hexadecimal");
        module->build_id[module->build_id_size++] =
            (unsigned char)strtoul(lb_copy(id, 2), NULL, 16);
    }
}

static void name(struct object object, struct lb_frame_name *name)
{
    line(object, "function", &name->function);
    line(object, "place", &name->place);
    flag(object, "wrapper", &name->is_wrapper);
}

static void frame(struct object object, struct lb_stack_frame *frame)
{
    double module = frame->module;
    double address = (double)frame->address;
    number(object, "module", &module);
    number(object, "address", &address);
    if (!(module <= (double)object.profile->modules.count) || isnan(address))
        refuse(object, "module", "the number of a module, beside an address");
    frame->module = (uint32_t)module;
    frame->address = (uint64_t)address;
    OBJECTS(object, "names", frame->names, name);
    if (!frame->names.count)
        refuse(object, "names", "a list of one or more");
}

static void period(struct object object, struct lb_period *period)
{
    number(object, "busy_seconds", &period->busy_seconds);
    number(object, "cpu_seconds", &period->cpu_seconds);
    number(object, "idle_cpu_seconds", &period->idle_cpu_seconds);
    number(object, "thread_seconds", &period->thread_seconds);
}

static void loss(struct object object, struct lb_loss *loss)
{
    number(object, "seconds", &loss->seconds);
    number(object, "anyone_seconds", &loss->anyone_seconds);
    number(object, "thread_seconds", &loss->thread_seconds);
    number(object, "quiet_seconds", &loss->quiet_seconds);
}

static struct object inner(struct object object, const char *key)
{
    if (!object.path)
        lb_json_set(object.json, key, json_object());
    object.json = json_object_get(object.json, key);
    if (!json_is_object(object.json))
        refuse(object, key, "an object");
    return object;
}

/* Seconds by the holder's state. Those that are 0 are left out. */
static void by_state(struct object object, double seconds[LB_HOLDER_STATES])
{
    static const char *const states[LB_HOLDER_STATES] = {"running",   "blocked",    "awaiting_work",
                                                         "preempted", "other_lock", "unseen"};
    for (enum lb_holder_state state = 0; state < LB_HOLDER_STATES; state++)
        if (seconds[state] > 0 || json_object_get(object.json, states[state]))
            number(object, states[state], &seconds[state]);
}

static void user(struct object object, struct lb_user *user)
{
    stack(object, "stack", &user->stack);
    number(object, "lost_seconds", &user->lost_seconds);
    number(object, "calls", &user->calls);
    by_state(inner(object, "blamed"), user->blamed);
    by_state(inner(object, "outlasting"), user->outlasting);
    number(object, "long_blamed", &user->long_blamed);
    number(object, "long_hold_ns", &user->long_hold_ns);
    number(object, "timed_holds", &user->timed_holds);
    number(object, "timed_hold_ns", &user->timed_hold_ns);
}

static void spread(struct object object, struct lb_spread *spread)
{
    number(object, "median", &spread->median);
    number(object, "mean", &spread->mean);
    number(object, "p99", &spread->p99);
}

static void kind(struct object object, enum lb_primitive *primitive)
{
    const uint32_t index = object.path ? 0 : *primitive - LB_RWLOCK;
    *primitive = LB_RWLOCK + choice(object, "kind", index, &lb_primitive_names[LB_RWLOCK],
                                    LB_FIRST_GROUP - LB_RWLOCK);
}

/* What a family of either kind has. */
static void waiting(struct object object, struct lb_family *family)
{
    stack(object, "site", &family->site);
    line(object, "process", &family->process);
    number(object, "threads", &family->threads);
    number(object, "contended", &family->contended);
    number(object, "wait_seconds", &family->wait_seconds);
    number(object, "lost_seconds", &family->lost_seconds);
    number(object, "unfinished_waits", &family->unfinished_waits);
    number(object, "unfinished_seconds", &family->unfinished_seconds);
    number(object, "cpu_share", &family->cpu_share);
    OBJECTS(object, "losses", family->losses, loss);
    if (family->losses.count && family->losses.count != object.profile->periods.count)
        refuse(object, "losses", "empty, or as long as 'periods'");
}

static void family(struct object object, struct lb_family *family)
{
    kind(object, &family->primitive);
    waiting(object, family);
    number(object, "instances", &family->instances);
    number(object, "busy_threads", &family->busy_threads);
    number(object, "reads", &family->acquisitions[LB_READ]);
    number(object, "writes", &family->acquisitions[LB_WRITE]);
    number(object, "refused", &family->refused);
    number(object, "retakes", &family->retakes);
    number(object, "unheld_seconds", &family->unheld_seconds);
    number(object, "fetching_seconds", &family->fetching_seconds);
    number(object, "stalled_pct", &family->stalled_pct);
    number(object, "empty_pct", &family->empty_pct);
    spread(inner(object, "read_hold_ns"), &family->hold[LB_READ]);
    spread(inner(object, "write_hold_ns"), &family->hold[LB_WRITE]);
    spread(inner(object, "think_ns"), &family->think);
    OBJECTS(object, "users", family->users, user);
}

static void sleeper(struct object object, struct lb_user *user)
{
    stack(object, "stack", &user->stack);
    number(object, "lost_seconds", &user->lost_seconds);
    number(object, "calls", &user->calls);
    number(object, "threads", &user->threads);
    by_state(inner(object, "blamed"), user->blamed);
}

static void futexes(struct object object, struct lb_family *family)
{
    static const char *const purposes[LB_PURPOSES] = {"lock", "either", "work"};
    static const struct lb_spread unknown = {NAN, NAN, NAN};
    if (object.path)
        *family = (struct lb_family){.acquisitions = {NAN, NAN}, .hold = {unknown, unknown}};
    struct lb_meaning *meaning = &family->meaning;
    meaning->kind = choice(object, "kind", meaning->kind, lb_futex_kind_names, LB_FUTEX_KINDS);
    meaning->purpose = choice(object, "purpose", meaning->purpose, purposes, LB_PURPOSES);
    meaning->evidence =
        choice(object, "evidence", meaning->evidence, lb_evidence_names, LB_EVIDENCES);
    line(object, "name", &meaning->name);
    number(object, "sleeps", &family->sleeps);
    waiting(object, family);
    OBJECTS(object, "users", family->users, sleeper);
}

static void stuck_thread(struct object object, struct lb_stuck_thread *thread)
{
    line(object, "name", &thread->name);
    line(object, "lock", &thread->lock);
    stack(object, "stack", &thread->stack);
}

static void deadlock(struct object object, struct lb_deadlock *deadlock)
{
    flag(object, "abandoned", &deadlock->is_abandoned);
    OBJECTS(object, "threads", deadlock->threads, stuck_thread);
    if (!deadlock->threads.count)
        refuse(object, "threads", "a list of one or more");
}

static void outside(struct object object, struct lb_profile *profile)
{
    flag(object, "attached", &profile->is_attached);
    flag(object, "go", &profile->has_go);
    number(object, "unplaced_seconds", &profile->unplaced_seconds);
    lines(object, "unwatched", &profile->unwatched);
    OBJECTS(object, "waits", profile->waits, futexes);
    OBJECTS(object, "deadlocks", profile->deadlocks, deadlock);
}

static void whole(struct object object, struct lb_profile *profile)
{
    double format = FORMAT;
    number(object, "format", &format);
    if (!(format >= 1))
        refuse(object, "format", "1 or more");
    if (format > FORMAT)
        lb_die(LB_EXIT_USAGE, "%s: profile format %.0f needs a newer lockbench; this one reads %d",
               object.path, format, FORMAT);
    text(object, "command", &profile->command);
    /* Earlier files lack these two. */
    if (object.path ? json_object_get(object.json, "options") != NULL : profile->options != NULL)
        line(object, "options", &profile->options);
    flag(object, "may_be_server", &profile->may_be_server);
    number(object, "seconds", &profile->seconds);
    number(object, "cpu_seconds", &profile->cpu_seconds);
    number(object, "cpus", &profile->cpus);
    number(object, "period_seconds", &profile->period_seconds);
    number(object, "tick_seconds", &profile->tick_seconds);
    number(object, "thread_seconds", &profile->thread_seconds);
    number(object, "most_threads", &profile->most_threads);
    number(object, "condition_seconds", &profile->condition_seconds);
    number(object, "futex_seconds", &profile->futex_seconds);
    lines(object, "unprofiled", &profile->unprofiled);
    lines(object, "notes", &profile->notes);
    OBJECTS(object, "periods", profile->periods, period);
    OBJECTS(object, "modules", profile->modules, module);
    if (profile->modules.count > LB_MODULES)
        refuse(object, "modules", "at most 512");
    OBJECTS(object, "frames", profile->frames, frame);
    OBJECTS(object, "families", profile->families, family);
    if (object.path)
        profile->is_watched = json_object_get(object.json, "outside");
    if (profile->is_watched)
        outside(inner(object, "outside"), profile);
    else if (!profile->families.count)
        refuse(object, "families", "a list of one or more");
}

void lb_save_profile(const struct lb_profile *profile, const char *path)
{
    struct lb_profile copy = *profile;
    const struct object object = {.json = lb_json_keep(json_object()), .profile = profile};
    whole(object, &copy);
    lb_json_write(object.json, path);
}

struct lb_profile lb_load_profile(const char *path)
{
    struct lb_profile profile = {.command = ""};
    whole((struct object){.json = lb_json_read(path), .path = path, .profile = &profile}, &profile);
    return profile;
}
