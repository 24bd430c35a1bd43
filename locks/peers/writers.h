/* What the adapters of reclamation schemes share. Their `lock` starts with the writers' mutex. */
#ifndef LB_PEERS_WRITERS_H
#define LB_PEERS_WRITERS_H

#include <lockbench/retire.h>

#include "support/forward.h"
#include "support/posix.h"

/* Makes the writers' mutex. Returns 0 or an errno value. */
static inline int lb_init_writers(void *lock)
{
    return pthread_mutex_init(lock, NULL);
}

/* Destroys it. */
static inline void lb_destroy_writers(void *lock)
{
    LB_MUST(pthread_mutex_destroy(lock));
}

LB_FORWARD_POSIX(writers_lock, pthread_mutex_lock(lock))
LB_FORWARD_POSIX(writers_unlock, pthread_mutex_unlock(lock))

/* The fields that all their descriptors have. */
#define LB_WRITERS_TAKE_A_MUTEX                                                                    \
    .size = sizeof(pthread_mutex_t),                                                               \
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_READER_STARVATION | LB_NO_WRITER_STARVATION,     \
    .write_lock = writers_lock, .write_unlock = writers_unlock

/* As lb_free_retired, on the thread that retired the block. */
static inline void lb_free_own_block(void *block)
{
    const struct lb_retired *retired = block;
    lb_count_own_freed(retired->retention, retired->bytes);
    free(block);
}

/* Memory for a map's node. An update cannot return an error, so it aborts without memory. */
static inline void *lb_new_node(size_t bytes)
{
    void *node = malloc(bytes);
    if (!node)
        lb_must_fail("allocating a node of the map", ENOMEM);
    return node;
}

#endif
