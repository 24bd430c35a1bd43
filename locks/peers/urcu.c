/* liburcu's default (membarrier) flavour: with a mutex among writers, and under its hash table. */

/* The library's advice for speed: it inlines the read side. This plug-in can be relinked. */
#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define URCU_API_MAP
#include <lockbench/map.h>

/*
 * In a plug-in, each use of the library's thread-local state would be a call into the dynamic
 * linker, which a program that links liburcu does not pay. So its inline code gets a pointer.
 */
#define urcu_memb_reader (*this_reader)
#include <urcu/urcu-memb.h>
_Thread_local __attribute__((tls_model("initial-exec"))) struct urcu_reader *this_reader;
extern _Thread_local struct urcu_reader library_reader __asm__("urcu_memb_reader");

#include <urcu/rculfhash.h>

#include "peers/urcu_flavor.h"

static int attach_reader(void *lock, void *thread)
{
    this_reader = &library_reader;
    return attach(lock, thread);
}

LB_FORWARD(enter, rcu_read_lock())
LB_FORWARD(leave, rcu_read_unlock())
LB_FORWARD(synchronize, synchronize_rcu())

static const struct lb_lock_type urcu = {
    .name = "urcu",
    .summary = "liburcu: writers copy and publish, and a helper thread frees the old copies",
    LB_WRITERS_TAKE_A_MUTEX,
    .init = init,
    .read_lock = enter,
    .read_unlock = leave,
    .destroy = destroy,
    .attach = attach_reader,
    .detach = detach,
    .wait_for_readers = synchronize,
    .retire = retire,
};

struct table {
    pthread_mutex_t unused; /* init and destroy expect it */
    struct cds_lfht *nodes;
};

/* A node is never changed once it is in the table. An update puts a new one in its place. */
struct node {
    struct cds_lfht_node link;
    uint64_t key;
    struct lb_map_value value;
    struct rcu_head head;
    struct lb_retention *retention;
};

static int reserve(void *map, size_t keys)
{
    struct table *table = map;
    unsigned long buckets = 1;
    while (buckets < keys)
        buckets *= 2;
    table->nodes = cds_lfht_new(buckets, buckets, buckets, 0, NULL);
    return table->nodes ? 0 : ENOMEM;
}

static int has_key(struct cds_lfht_node *link, const void *key)
{
    return ((const struct node *)link)->key == *(const uint64_t *)key;
}

LB_INLINE struct node *find(const struct table *table, const uint64_t *key,
                            struct cds_lfht_iter *place)
{
    cds_lfht_lookup(table->nodes, (unsigned long)*key, has_key, key, place);
    return (struct node *)cds_lfht_iter_get_node(place);
}

static void look_up(void *map, LB_UNUSED void *thread, struct lb_map_request *request)
{
    struct cds_lfht_iter place;
    rcu_read_lock();
    const struct node *node = find(map, &request->key, &place);
    request->read(request, node ? &node->value : NULL);
    rcu_read_unlock();
}

static void free_node(struct rcu_head *head)
{
    struct node *node = (struct node *)((char *)head - offsetof(struct node, head));
    lb_count_freed(node->retention, sizeof(*node));
    free(node);
}

/* Returns false if another writer changed the key first. */
static bool try_update(const struct table *table, struct lb_map_request *request)
{
    const unsigned long hash = (unsigned long)request->key;
    struct cds_lfht_iter place;
    struct lb_map_value value;
    struct node *old = find(table, &request->key, &place);
    if (request->change(request, old ? &old->value : NULL, &value)) {
        struct node *node = lb_new_node(sizeof(*node));
        cds_lfht_node_init(&node->link);
        node->key = request->key;
        node->value = value;
        if (old ? cds_lfht_replace(table->nodes, &place, hash, has_key, &node->key, &node->link) !=
                      0
                : cds_lfht_add_unique(table->nodes, hash, has_key, &node->key, &node->link) !=
                      &node->link) {
            free(node);
            return false;
        }
    } else if (old && cds_lfht_del(table->nodes, &old->link) != 0) {
        return false;
    }
    if (old) {
        old->retention = request->retention;
        lb_count_retired(old->retention, sizeof(*old));
        defer(&old->head, free_node);
    }
    return true;
}

static void update(void *map, LB_UNUSED void *thread, struct lb_map_request *request)
{
    rcu_read_lock();
    while (!try_update(map, request))
        continue;
    rcu_read_unlock();
}

/* No other thread is left, so the nodes can be freed as soon as they are out of the table. */
static void free_nodes(struct cds_lfht *nodes)
{
    struct cds_lfht_iter place;
    (void)attach_reader(NULL, NULL);
    rcu_read_lock();
    cds_lfht_first(nodes, &place);
    for (struct cds_lfht_node *link; (link = cds_lfht_iter_get_node(&place));) {
        cds_lfht_next(nodes, &place);
        LB_MUST(-cds_lfht_del(nodes, link));
        free(link);
    }
    rcu_read_unlock();
    detach(NULL, NULL);
    LB_MUST(-cds_lfht_destroy(nodes, NULL));
}

static void destroy_table(void *map)
{
    const struct table *table = map;
    if (table->nodes)
        free_nodes(table->nodes);
    destroy(map);
}

static const struct lb_lock_type hash = {
    .name = "urcu-hash",
    .summary = "liburcu's hash table: neither readers nor writers take a lock",
    .size = sizeof(struct table),
    .init = init,
    .destroy = destroy_table,
    .attach = attach_reader,
    .detach = detach,
    .map_look_up = look_up,
    .map_update = update,
    .map_reserve = reserve,
};

LB_PLUGIN(&urcu, &hash)
