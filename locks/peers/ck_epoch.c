/* Concurrency Kit's epochs, alone and under its hash set. Writers take a mutex. */
#include <ck_epoch.h>
#include <ck_hs.h>
#include <lockbench/map.h>

#include "peers/writers.h"
#include "support/lines.h"

_Static_assert(sizeof(ck_epoch_entry_t) <= sizeof(((struct lb_retired *)0)->room), "too big");

/* A poll reads every thread's epoch, so it is spread over this many retirements. */
enum { RETIREMENTS_PER_POLL = 64 };

/* One domain serves all locks, as it would in a program. Zeroed storage is an empty one. */
static struct {
    _Alignas(LB_CACHE_LINE) ck_epoch_t epoch;
} domain;

static _Thread_local __attribute__((tls_model("initial-exec"))) struct {
    ck_epoch_record_t *record;
    uint32_t attachments, retirements;
} me;

/* The library cannot free a thread's record, but it hands it to a later thread. */
static int attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (me.attachments == 0 && !(me.record = ck_epoch_recycle(&domain.epoch, NULL))) {
        me.record = lb_alloc_lines(1, sizeof(*me.record));
        if (!me.record)
            return ENOMEM;
        ck_epoch_register(&domain.epoch, me.record, NULL);
    }
    me.attachments++;
    return 0;
}

static void detach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (--me.attachments > 0)
        return;
    if (me.record->n_pending)
        ck_epoch_barrier(me.record);
    ck_epoch_unregister(me.record);
}

static void defer(ck_epoch_entry_t *entry, ck_epoch_cb_t *callback)
{
    ck_epoch_call(me.record, entry, callback);
    if (++me.retirements % RETIREMENTS_PER_POLL == 0)
        (void)ck_epoch_poll(me.record); /* it says whether anything was freed */
}

static void free_block(ck_epoch_entry_t *entry)
{
    lb_free_own_block(entry);
}

static void retire(LB_UNUSED void *lock, LB_UNUSED void *thread, struct lb_retired *block)
{
    defer((ck_epoch_entry_t *)block->room, free_block);
}

LB_FORWARD(enter, ck_epoch_begin(me.record, NULL))
LB_FORWARD(leave, (void)ck_epoch_end(me.record, NULL))
LB_FORWARD(synchronize, ck_epoch_synchronize(me.record))

static const struct lb_lock_type epoch = {
    .name = "ck-epoch",
    .summary = "Concurrency Kit's epochs: writers copy, publish, and free in batches",
    LB_WRITERS_TAKE_A_MUTEX,
    .init = lb_init_writers,
    .read_lock = enter,
    .read_unlock = leave,
    .destroy = lb_destroy_writers,
    .attach = attach,
    .detach = detach,
    .wait_for_readers = synchronize,
    .retire = retire,
};

/* The set allows one writer at a time, beside any number of readers. */
struct table {
    pthread_mutex_t writing;
    _Alignas(LB_CACHE_LINE) ck_hs_t nodes;
};

/* A node never changes once it is in the set. Its key comes first, so a key can be looked up. */
struct node {
    uint64_t key;
    struct lb_map_value value;
    ck_epoch_entry_t entry;
    struct lb_retention *retention;
};

/* The set replaces its array of slots when it rebuilds that, and readers may be in the old one. */
static void *allocate_slots(size_t bytes)
{
    ck_epoch_entry_t *entry = malloc(sizeof(*entry) + bytes);
    return entry ? entry + 1 : NULL;
}

static void free_entry(ck_epoch_entry_t *entry)
{
    free(entry);
}

static void free_slots(void *slots, LB_UNUSED size_t bytes, bool is_in_use)
{
    ck_epoch_entry_t *entry = (ck_epoch_entry_t *)slots - 1;
    if (is_in_use)
        defer(entry, free_entry);
    else
        free(entry);
}

static unsigned long hash_of(const void *key, LB_UNUSED unsigned long seed)
{
    return (unsigned long)*(const uint64_t *)key;
}

static bool is_same_key(const void *one, const void *other)
{
    return *(const uint64_t *)one == *(const uint64_t *)other;
}

/* The set grows when it is half full. The manual advises CK_HS_MODE_DELETE for many removals. */
static int reserve(void *map, size_t keys)
{
    static struct ck_malloc allocator = {.malloc = allocate_slots, .free = free_slots};
    const unsigned int mode = CK_HS_MODE_SPMC | CK_HS_MODE_OBJECT | CK_HS_MODE_DELETE;
    return ck_hs_init(&((struct table *)map)->nodes, mode, hash_of, is_same_key, &allocator,
                      2 * keys, 0)
               ? 0
               : ENOMEM;
}

static void look_up(void *map, LB_UNUSED void *thread, struct lb_map_request *request)
{
    struct table *table = map;
    ck_epoch_record_t *record = me.record;
    ck_epoch_begin(record, NULL);
    const struct node *node = ck_hs_get(&table->nodes, hash_of(&request->key, 0), &request->key);
    request->read(request, node ? &node->value : NULL);
    (void)ck_epoch_end(record, NULL);
}

static void free_node(ck_epoch_entry_t *entry)
{
    struct node *node = (struct node *)((char *)entry - offsetof(struct node, entry));
    lb_count_own_freed(node->retention, sizeof(*node));
    free(node);
}

static void update(void *map, void *thread, struct lb_map_request *request)
{
    struct table *table = map;
    const unsigned long hash = hash_of(&request->key, 0);
    struct lb_map_value value;
    writers_lock(map, thread);
    struct node *old = ck_hs_get(&table->nodes, hash, &request->key);
    if (request->change(request, old ? &old->value : NULL, &value)) {
        struct node *node = lb_new_node(sizeof(*node));
        void *replaced;
        node->key = request->key;
        node->value = value;
        if (!(old ? ck_hs_fas(&table->nodes, hash, node, &replaced)
                  : ck_hs_put_unique(&table->nodes, hash, node)))
            lb_must_fail("storing in ck_hs", ENOMEM);
    } else {
        (void)ck_hs_remove(&table->nodes, hash, &request->key); /* it returns `old` */
    }
    writers_unlock(map, thread);
    if (old) {
        old->retention = request->retention;
        lb_count_retired(old->retention, sizeof(*old));
        defer(&old->entry, free_node);
    }
}

static void destroy_table(void *map)
{
    struct table *table = map;
    ck_hs_iterator_t place = CK_HS_ITERATOR_INITIALIZER;
    for (void *node; table->nodes.map && ck_hs_next(&table->nodes, &place, &node);)
        free(node);
    if (table->nodes.map)
        ck_hs_destroy(&table->nodes);
    lb_destroy_writers(map);
}

static const struct lb_lock_type hash = {
    .name = "ck-hash",
    .summary = "Concurrency Kit's hash set, on its epochs: only writers take a lock",
    .size = sizeof(struct table),
    .init = lb_init_writers,
    .destroy = destroy_table,
    .attach = attach,
    .detach = detach,
    .map_look_up = look_up,
    .map_update = update,
    .map_reserve = reserve,
};

LB_PLUGIN(&epoch, &hash)
