/*
 * A broken twin of each lock-free contestant that was built. A twin is the real adapter and the
 * real library, with the one mistake that their users make: its readers are not protected.
 */
#include <dlfcn.h>
#include <lockbench/map.h>
#include <stdio.h>

#include "core/builtin.h"
#include "support/forward.h"

enum { MOST_TWINS = 16 };

static struct twin {
    struct lb_lock_type type;
    const struct lb_lock_type *original;
    char name[64];
} twins[MOST_TWINS];
static const struct lb_lock_type *types[MOST_TWINS];
__attribute__((visibility("default"))) struct lb_plugin_manifest lb_plugin = {
    LB_ABI_VERSION, sizeof(struct lb_lock_type), 0, types};

LB_FORWARD(do_nothing, (void)0)

static struct lb_retired *load_unprotected(LB_UNUSED void *lock, LB_UNUSED void *thread,
                                           struct lb_retired *const *source)
{
    return __atomic_load_n(source, __ATOMIC_ACQUIRE);
}

struct peek {
    struct lb_map_request request;
    const struct lb_map_value *value;
};

static void keep_pointer(struct lb_map_request *request, const struct lb_map_value *value)
{
    ((struct peek *)request)->value = value;
}

/* It uses the value after the map has let go of it. */
static void look_up_late(size_t twin, void *map, void *thread, struct lb_map_request *request)
{
    struct peek peek = {.request = *request};
    peek.request.read = keep_pointer;
    twins[twin].original->map_look_up(map, thread, &peek.request);
    request->read(request, peek.value);
}

/* A descriptor's functions are not told whose they are, so each map needs one of its own. */
#define EACH_MAP(X) X(0) X(1) X(2) X(3)
#define DEFINE_LOOK_UP(number)                                                                     \
    static void look_up_##number(void *map, void *thread, struct lb_map_request *request)          \
    {                                                                                              \
        look_up_late(number, map, thread, request);                                                \
    }
#define LIST_LOOK_UP(number) look_up_##number,
EACH_MAP(DEFINE_LOOK_UP)
static void (*const look_ups[])(void *, void *, struct lb_map_request *) = {EACH_MAP(LIST_LOOK_UP)};

static void add_twin(const struct lb_lock_type *original)
{
    static size_t maps;
    static size_t others = LB_COUNT(look_ups);
    const size_t number = original->map_look_up ? maps++ : others++;
    if (number >= (original->map_look_up ? LB_COUNT(look_ups) : MOST_TWINS))
        abort();
    struct twin *twin = &twins[number];
    struct lb_lock_type *type = &twin->type;
    *twin = (struct twin){.type = *original, .original = original};
    (void)snprintf(twin->name, sizeof(twin->name), "broken.%s", original->name); /* it fits */
    type->name = twin->name;
    if (number < LB_COUNT(look_ups)) {
        type->map_look_up = look_ups[number];
    } else if (type->protect) {
        type->protect = load_unprotected;
    } else if (type->quiesce) { /* Its threads never register. */
        type->attach = NULL;
        type->detach = NULL;
        type->quiesce = do_nothing;
    } else {
        type->read_lock = type->read_unlock = do_nothing;
    }
    /* A test of grace periods would fail it first, and leave the deferred freeing untested. */
    if (type->retire)
        type->wait_for_readers = NULL;
    types[lb_plugin.count++] = type;
}

__attribute__((constructor)) static void make_twins(void)
{
    static const char *const adapters[] = {PEERS "/urcu.so",     PEERS "/urcu_qsbr.so",
                                           PEERS "/ck_epoch.so", PEERS "/ck_hazard.so",
                                           PEERS "/tbb_hash.so", PEERS "/cuckoo.so"};
    add_twin(&lb_left_right_type);
    for (size_t i = 0; i < LB_COUNT(adapters); i++) {
        void *library = dlopen(adapters[i], RTLD_NOW);
        const struct lb_plugin_manifest *theirs = library ? dlsym(library, "lb_plugin") : NULL;
        for (size_t k = 0; theirs && k < theirs->count; k++)
            add_twin(theirs->types[k]);
    }
}
