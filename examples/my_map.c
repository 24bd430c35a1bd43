/*
 * A whole concurrent map of your own, as a plug-in: chained buckets, each with a mutex.
 *
 *     cc -O2 -shared -fPIC -I locks/include examples/my_map.c -o my_map.so
 */
#include <errno.h>
#include <lockbench/map.h>
#include <pthread.h>

struct node {
    struct node *next;
    uint64_t key;
    struct lb_map_value value;
};

struct bucket {
    pthread_mutex_t mutex;
    struct node *first;
};

struct my_map {
    struct bucket *buckets;
    size_t count; /* a power of two */
};

/* A look-up or an update cannot return an error. */
static void require(bool succeeded)
{
    if (!succeeded)
        abort();
}

static int reserve(void *map, size_t keys)
{
    struct my_map *self = map;
    size_t count = 1;
    while (count < keys)
        count *= 2;
    self->buckets = calloc(count, sizeof(*self->buckets));
    if (!self->buckets)
        return ENOMEM;
    for (; self->count < count; self->count++)
        require(pthread_mutex_init(&self->buckets[self->count].mutex, NULL) == 0);
    return 0;
}

/* It is also called for a map that was never reserved. */
static void destroy(void *map)
{
    struct my_map *self = map;
    for (size_t i = 0; i < self->count; i++) {
        for (struct node *node = self->buckets[i].first, *next; node; node = next) {
            next = node->next;
            free(node);
        }
        require(pthread_mutex_destroy(&self->buckets[i].mutex) == 0);
    }
    free(self->buckets);
}

/* Keys come well mixed, so their low bits will do as a hash. */
static struct bucket *lock_bucket(const struct my_map *self, uint64_t key)
{
    struct bucket *bucket = &self->buckets[key & (self->count - 1)];
    require(pthread_mutex_lock(&bucket->mutex) == 0);
    return bucket;
}

/* The pointer to the key's node, or else the null one that ends the chain. */
static struct node **link_to(struct bucket *bucket, uint64_t key)
{
    struct node **link = &bucket->first;
    while (*link && (*link)->key != key)
        link = &(*link)->next;
    return link;
}

static void look_up(void *map, void *thread, struct lb_map_request *request)
{
    struct bucket *bucket = lock_bucket(map, request->key);
    const struct node *node = *link_to(bucket, request->key);
    (void)thread;
    request->read(request, node ? &node->value : NULL);
    require(pthread_mutex_unlock(&bucket->mutex) == 0);
}

static void update(void *map, void *thread, struct lb_map_request *request)
{
    struct bucket *bucket = lock_bucket(map, request->key);
    struct node **link = link_to(bucket, request->key);
    struct node *node = *link;
    (void)thread;
    if (!node) {
        *link = node = calloc(1, sizeof(*node));
        require(node);
        node->key = request->key;
        (void)request->change(request, NULL, &node->value); /* always true for an absent key */
    } else if (!request->change(request, &node->value, &node->value)) {
        *link = node->next;
        free(node);
    }
    require(pthread_mutex_unlock(&bucket->mutex) == 0);
}

static const struct lb_lock_type my_map = {
    .name = "my-map",
    .summary = "An example: a hash table with a mutex in each bucket",
    .size = sizeof(struct my_map),
    .destroy = destroy,
    .map_look_up = look_up,
    .map_update = update,
    .map_reserve = reserve,
};
LB_PLUGIN(&my_map)
