/* One function for each record both saves and loads it, so that the two cannot differ. */
#include "format/profile_file.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "base/json.h"
#include "base/message.h"

enum { FORMAT = 1 };

static const double largest_number = 1e18;

/* A JSON object that is being filled or read. */
struct record {
    json_t *json;
    const char *path; /* NULL while saving */
    const struct lb_profile *profile;
};

__attribute__((noreturn)) static void refuse(struct record record, const char *key,
                                             const char *need)
{
    lb_die(LB_EXIT_USAGE, "%s: the profile is damaged: '%s' must be %s", record.path, key, need);
}

static void number(struct record record, const char *key, double *value)
{
    const json_t *member = json_object_get(record.json, key);
    if (!record.path) {
        lb_json_set(record.json, key,
                    !(*value < largest_number) ? json_null()
                    : *value > floor(*value)   ? json_real(*value)
                                               : json_integer((json_int_t)*value));
        return;
    }
    *value = json_is_number(member) ? json_number_value(member) : NAN;
    if (!json_is_null(member) && !(*value >= 0 && *value < largest_number))
        refuse(record, key, "a number that is not negative");
}

static void text(struct record record, const char *key, const char **value)
{
    if (!record.path)
        lb_json_set(record.json, key, lb_json_string(*value));
    else if (!(*value = json_string_value(json_object_get(record.json, key))))
        refuse(record, key, "text");
}

/* The same for text that is shown on one line. */
static void line(struct record record, const char *key, const char **value)
{
    text(record, key, value);
    *value = lb_one_line(*value);
}

/* It is left out if it is false. */
static void flag(struct record record, const char *key, bool *value)
{
    if (!record.path && *value)
        lb_json_set(record.json, key, json_true());
    *value = json_is_true(json_object_get(record.json, key));
}

/* Returns the place of a value among so many names. */
static uint32_t choice(struct record record, const char *key, uint32_t value,
                       const char *const names[], uint32_t count)
{
    const char *name = names[value];
    text(record, key, &name);
    lb_strings allowed = {0};
    for (value = 0; value < count; value++)
        if (lb_equal(name, names[value]))
            return value;
    for (value = 0; value < count; value++)
        LB_PUSH(allowed, lb_format("'%s'", names[value]));
    refuse(record, key, lb_format("one of %s", lb_join(allowed, ", ")));
}

static json_t *array(struct record record, const char *key)
{
    if (!record.path)
        lb_json_set(record.json, key, json_array());
    json_t *member = json_object_get(record.json, key);
    if (!json_is_array(member))
        refuse(record, key, "a list");
    return member;
}

static struct record element(struct record record, json_t *elements, size_t index)
{
    if (!record.path)
        lb_json_append(elements, json_object());
    record.json = json_array_get(elements, index);
    return record;
}

/* A list of records, each of which `visit` saves or loads. */
#define RECORDS(record, key, list, visit)                                                          \
    do {                                                                                           \
        json_t *elements = array(record, key);                                                     \
        if ((record).path) {                                                                       \
            (list).count = json_array_size(elements);                                              \
            (list).at = lb_pool_resize(NULL, (list).count, sizeof(*(list).at));                    \
        }                                                                                          \
        for (size_t i = 0; i < (list).count; i++)                                                  \
            visit(element(record, elements, i), &(list).at[i]);                                    \
    } while (0)

static void lines(struct record record, const char *key, lb_strings *list)
{
    json_t *elements = array(record, key);
    for (size_t i = 0; !record.path && i < list->count; i++)
        lb_json_append(elements, lb_json_string(list->at[i]));
    for (size_t i = 0; record.path && i < json_array_size(elements); i++) {
        const char *value = json_string_value(json_array_get(elements, i));
        if (!value)
            refuse(record, key, "a list of texts");
        LB_PUSH(*list, lb_one_line(value));
    }
}

static void stack(struct record record, const char *key, lb_numbers *frames)
{
    json_t *elements = array(record, key);
    for (size_t i = 0; !record.path && i < frames->count; i++)
        lb_json_append(elements, json_integer(frames->at[i]));
    for (size_t i = 0; record.path && i < json_array_size(elements); i++) {
        const json_t *frame = json_array_get(elements, i);
        if (!json_is_integer(frame) || i == LB_FRAMES ||
            (uint64_t)json_integer_value(frame) >= record.profile->frames.count)
            refuse(record, key, "a short list of frames' numbers");
        LB_PUSH(*frames, (uint32_t)json_integer_value(frame));
    }
}

static void module(struct record record, struct lb_module *module)
{
    static const char *const keys[] = {"path", "first_path"};
    for (size_t i = 0; i < LB_COUNT(keys); i++) {
        const char *path = lb_path_of(module, i);
        text(record, keys[i], &path);
        if (record.path)
            memcpy(module->paths[i], path, strnlen(path, LB_PATH_BYTES));
    }
    const char *id = lb_build_id_of(module);
    text(record, "build_id", &id);
    for (; record.path && *id; id += 2) {
        if (!isxdigit((unsigned char)id[0]) || !isxdigit((unsigned char)id[1]) ||
            module->build_id_size == LB_BUILD_ID_BYTES)
            refuse(record, "build_id", "at most 32 bytes in hexadecimal");
        module->build_id[module->build_id_size++] =
            (unsigned char)strtoul(lb_copy(id, 2), NULL, 16);
    }
}

static void name(struct record record, struct lb_frame_name *name)
{
    line(record, "function", &name->function);
    line(record, "place", &name->place);
    flag(record, "wrapper", &name->is_wrapper);
}

static void frame(struct record record, struct lb_stack_frame *frame)
{
    double module = frame->module;
    double address = (double)frame->address;
    number(record, "module", &module);
    number(record, "address", &address);
    if (!(module <= (double)record.profile->modules.count) || isnan(address))
        refuse(record, "module", "the number of a module, beside an address");
    frame->module = (uint32_t)module;
    frame->address = (uint64_t)address;
    RECORDS(record, "names", frame->names, name);
    if (!frame->names.count)
        refuse(record, "names", "a list of one or more");
}

static void period(struct record record, struct lb_period *period)
{
    number(record, "busy_seconds", &period->busy_seconds);
    number(record, "cpu_seconds", &period->cpu_seconds);
    number(record, "idle_cpu_seconds", &period->idle_cpu_seconds);
    number(record, "thread_seconds", &period->thread_seconds);
}

static void loss(struct record record, struct lb_loss *loss)
{
    number(record, "seconds", &loss->seconds);
    number(record, "anyone_seconds", &loss->anyone_seconds);
    number(record, "thread_seconds", &loss->thread_seconds);
    number(record, "quiet_seconds", &loss->quiet_seconds);
}

static struct record inner(struct record record, const char *key)
{
    if (!record.path)
        lb_json_set(record.json, key, json_object());
    record.json = json_object_get(record.json, key);
    if (!json_is_object(record.json))
        refuse(record, key, "an object");
    return record;
}

/* Seconds by the holder's state. Those that are 0 are left out. */
static void by_state(struct record record, double seconds[LB_HOLDER_STATES])
{
    static const char *const states[LB_HOLDER_STATES] = {"running",   "blocked",    "awaiting_work",
                                                         "preempted", "other_lock", "unseen"};
    for (enum lb_holder_state state = 0; state < LB_HOLDER_STATES; state++)
        if (seconds[state] > 0 || json_object_get(record.json, states[state]))
            number(record, states[state], &seconds[state]);
}

static void user(struct record record, struct lb_user *user)
{
    stack(record, "stack", &user->stack);
    number(record, "lost_seconds", &user->lost_seconds);
    number(record, "calls", &user->calls);
    by_state(inner(record, "blamed"), user->blamed);
    by_state(inner(record, "outlasting"), user->outlasting);
    number(record, "long_blamed", &user->long_blamed);
    number(record, "long_hold_ns", &user->long_hold_ns);
    number(record, "timed_holds", &user->timed_holds);
    number(record, "timed_hold_ns", &user->timed_hold_ns);
}

static void spread(struct record record, struct lb_spread *spread)
{
    number(record, "median", &spread->median);
    number(record, "mean", &spread->mean);
    number(record, "p99", &spread->p99);
}

static void kind(struct record record, enum lb_primitive *primitive)
{
    const uint32_t index = record.path ? 0 : *primitive - LB_RWLOCK;
    *primitive = LB_RWLOCK + choice(record, "kind", index, &lb_primitive_names[LB_RWLOCK],
                                    LB_FIRST_GROUP - LB_RWLOCK);
}

/* What a family of either kind has. */
static void waiting(struct record record, struct lb_family *family)
{
    stack(record, "site", &family->site);
    line(record, "process", &family->process);
    number(record, "threads", &family->threads);
    number(record, "contended", &family->contended);
    number(record, "wait_seconds", &family->wait_seconds);
    number(record, "lost_seconds", &family->lost_seconds);
    number(record, "unfinished_waits", &family->unfinished_waits);
    number(record, "unfinished_seconds", &family->unfinished_seconds);
    number(record, "cpu_share", &family->cpu_share);
    RECORDS(record, "losses", family->losses, loss);
    if (family->losses.count && family->losses.count != record.profile->periods.count)
        refuse(record, "losses", "empty, or as long as 'periods'");
}

static void family(struct record record, struct lb_family *family)
{
    kind(record, &family->primitive);
    waiting(record, family);
    number(record, "instances", &family->instances);
    number(record, "busy_threads", &family->busy_threads);
    number(record, "reads", &family->acquisitions[LB_READ]);
    number(record, "writes", &family->acquisitions[LB_WRITE]);
    number(record, "refused", &family->refused);
    number(record, "retakes", &family->retakes);
    number(record, "unheld_seconds", &family->unheld_seconds);
    number(record, "fetching_seconds", &family->fetching_seconds);
    number(record, "stalled_pct", &family->stalled_pct);
    number(record, "empty_pct", &family->empty_pct);
    spread(inner(record, "read_hold_ns"), &family->hold[LB_READ]);
    spread(inner(record, "write_hold_ns"), &family->hold[LB_WRITE]);
    spread(inner(record, "think_ns"), &family->think);
    RECORDS(record, "users", family->users, user);
}

static void sleeper(struct record record, struct lb_user *user)
{
    stack(record, "stack", &user->stack);
    number(record, "lost_seconds", &user->lost_seconds);
    number(record, "calls", &user->calls);
    number(record, "threads", &user->threads);
    by_state(inner(record, "blamed"), user->blamed);
}

static void futexes(struct record record, struct lb_family *family)
{
    static const char *const purposes[LB_PURPOSES] = {"lock", "either", "work"};
    static const struct lb_spread unknown = {NAN, NAN, NAN};
    if (record.path)
        *family = (struct lb_family){.acquisitions = {NAN, NAN}, .hold = {unknown, unknown}};
    struct lb_meaning *meaning = &family->meaning;
    meaning->kind = choice(record, "kind", meaning->kind, lb_futex_kind_names, LB_FUTEX_KINDS);
    meaning->purpose = choice(record, "purpose", meaning->purpose, purposes, LB_PURPOSES);
    meaning->evidence =
        choice(record, "evidence", meaning->evidence, lb_evidence_names, LB_EVIDENCES);
    line(record, "name", &meaning->name);
    number(record, "sleeps", &family->sleeps);
    waiting(record, family);
    RECORDS(record, "users", family->users, sleeper);
}

static void stuck_thread(struct record record, struct lb_stuck_thread *thread)
{
    line(record, "name", &thread->name);
    line(record, "lock", &thread->lock);
    stack(record, "stack", &thread->stack);
}

static void deadlock(struct record record, struct lb_deadlock *deadlock)
{
    flag(record, "abandoned", &deadlock->is_abandoned);
    RECORDS(record, "threads", deadlock->threads, stuck_thread);
    if (!deadlock->threads.count)
        refuse(record, "threads", "a list of one or more");
}

static void outside(struct record record, struct lb_profile *profile)
{
    flag(record, "attached", &profile->is_attached);
    flag(record, "go", &profile->has_go);
    number(record, "unplaced_seconds", &profile->unplaced_seconds);
    lines(record, "unwatched", &profile->unwatched);
    RECORDS(record, "waits", profile->waits, futexes);
    RECORDS(record, "deadlocks", profile->deadlocks, deadlock);
}

static void whole(struct record record, struct lb_profile *profile)
{
    double format = FORMAT;
    number(record, "format", &format);
    if (!(format >= 1))
        refuse(record, "format", "1 or more");
    if (format > FORMAT)
        lb_die(LB_EXIT_USAGE, "%s: profile format %.0f needs a newer lockbench; this one reads %d",
               record.path, format, FORMAT);
    text(record, "command", &profile->command);
    /* Earlier files lack these two. */
    if (record.path ? json_object_get(record.json, "options") != NULL : profile->options != NULL)
        line(record, "options", &profile->options);
    flag(record, "may_be_server", &profile->may_be_server);
    number(record, "seconds", &profile->seconds);
    number(record, "cpu_seconds", &profile->cpu_seconds);
    number(record, "cpus", &profile->cpus);
    number(record, "period_seconds", &profile->period_seconds);
    number(record, "tick_seconds", &profile->tick_seconds);
    number(record, "thread_seconds", &profile->thread_seconds);
    number(record, "most_threads", &profile->most_threads);
    number(record, "condition_seconds", &profile->condition_seconds);
    number(record, "futex_seconds", &profile->futex_seconds);
    lines(record, "unprofiled", &profile->unprofiled);
    lines(record, "notes", &profile->notes);
    RECORDS(record, "periods", profile->periods, period);
    RECORDS(record, "modules", profile->modules, module);
    if (profile->modules.count > LB_MODULES)
        refuse(record, "modules", "at most 512");
    RECORDS(record, "frames", profile->frames, frame);
    RECORDS(record, "families", profile->families, family);
    if (record.path)
        profile->is_watched = json_object_get(record.json, "outside");
    if (profile->is_watched)
        outside(inner(record, "outside"), profile);
    else if (!profile->families.count)
        refuse(record, "families", "a list of one or more");
}

void lb_save_profile(const struct lb_profile *profile, const char *path)
{
    struct lb_profile copy = *profile;
    const struct record record = {.json = lb_json_keep(json_object()), .profile = profile};
    whole(record, &copy);
    lb_json_write(record.json, path);
}

struct lb_profile lb_load_profile(const char *path)
{
    struct lb_profile profile = {.command = ""};
    whole((struct record){.json = lb_json_read(path), .path = path, .profile = &profile}, &profile);
    return profile;
}
