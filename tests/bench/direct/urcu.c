#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define URCU_API_MAP
#include <urcu/urcu-memb.h>

#include <urcu/rculfhash.h>

#define QUIESCE NULL
#include "urcu_flavor.h"

const struct direct_library direct_urcu = {"urcu", fill, rcu_register_thread, on_map, on_counter};

struct node {
    struct cds_lfht_node link;
    struct direct_value value;
    head head;
};

static struct cds_lfht *table;

static int has_key(struct cds_lfht_node *link, const void *key)
{
    return ((const struct node *)link)->value.entry >> 32 == *(const uint32_t *)key;
}

DIRECT_INLINE struct node *find_node(uint32_t key, struct cds_lfht_iter *place)
{
    cds_lfht_lookup(table, (unsigned long)lb_mix(key), has_key, &key, place);
    return (struct node *)cds_lfht_iter_get_node(place);
}

DIRECT_INLINE void look_up(uint32_t key)
{
    struct cds_lfht_iter place;
    rcu_read_lock();
    const struct node *node = find_node(key, &place);
    direct_verify(node ? &node->value : NULL);
    rcu_read_unlock();
}

static void free_node(head *block)
{
    free((char *)block - offsetof(struct node, head));
}

DIRECT_INLINE bool store(uint32_t key, struct direct_value value, struct cds_lfht_iter *place)
{
    const unsigned long hash = (unsigned long)lb_mix(key);
    struct node *node = direct_allocate(sizeof(*node));
    cds_lfht_node_init(&node->link);
    node->value = value;
    if (place ? cds_lfht_replace(table, place, hash, has_key, &key, &node->link) == 0
              : cds_lfht_add_unique(table, hash, has_key, &key, &node->link) == &node->link)
        return true;
    free(node);
    return false;
}

DIRECT_INLINE void update(uint32_t key, uint64_t *random)
{
    struct node *old = NULL;
    rcu_read_lock();
    for (bool is_done = false; !is_done;) {
        struct cds_lfht_iter place;
        old = find_node(key, &place);
        const struct direct_value next = direct_next(key, old ? &old->value : NULL, random);
        is_done = old && !next.entry ? cds_lfht_del(table, &old->link) == 0
                                     : store(key, next, old ? &place : NULL);
    }
    rcu_read_unlock();
    if (old)
        call_rcu(&old->head, free_node);
}

static void fill_table(void)
{
    table = cds_lfht_new(DIRECT_BUCKETS, DIRECT_BUCKETS, DIRECT_BUCKETS, 0, NULL);
    direct_require(table);
    rcu_register_thread();
    direct_fill(update);
    rcu_unregister_thread();
}

static uint64_t on_table(const struct direct_order *order)
{
    return direct_loop(order, DIRECT_KEYS, look_up, update, NULL);
}

const struct direct_library direct_urcu_hash = {"urcu-hash", fill_table, rcu_register_thread,
                                                on_table, NULL};
