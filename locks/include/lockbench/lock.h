/* The lock interface: one descriptor for built-in locks, peers and plug-ins. Valid C11 and C++. */
#ifndef LOCKBENCH_LOCK_H
#define LOCKBENCH_LOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only if a field changes its meaning. New fields are appended and need no new version. */
#define LB_ABI_VERSION 1

/* Storage is aligned and padded to this: two 64-byte lines, since CPUs prefetch them in pairs. */
#define LB_CACHE_LINE 128

enum lb_trait {
    LB_SHARED_READS = 1 << 0,         /* readers can be inside together */
    LB_SPINS = 1 << 1,                /* waiters burn CPU */
    LB_SLEEPS = 1 << 2,               /* waiters sleep in the kernel */
    LB_NO_WRITER_STARVATION = 1 << 3, /* a stream of readers cannot keep a waiting writer out */
    LB_NO_READER_STARVATION = 1 << 4, /* a stream of writers cannot keep a waiting reader out */
    LB_FREE_AFTER_UNLOCK = 1 << 5,    /* the next owner may free the lock before unlock returns */
    LB_NO_EXCLUSION = 1 << 6,         /* not a lock: never ranked, exempt from data checks */
    LB_NESTED_TRY = 1 << 7, /* a holder may try again, and unlocks once more if that succeeds */
    LB_TWO_COPIES = 1 << 8  /* left-right: see wait_for_readers */
};

struct lb_retired;     /* in lockbench/retire.h */
struct lb_map_request; /* in lockbench/map.h */

/*
 * `lock` is `size` zeroed bytes; `thread` is `thread_size` zeroed bytes that one thread uses with
 * one lock (NULL if that size is 0). Both stay in place and have cache lines of their own.
 * A thread releases what it acquired, and asks for a lock that it holds only under LB_NESTED_TRY.
 */
struct lb_lock_type {
    const char *name;    /* [a-z0-9][a-z0-9._-]*, at most 64 characters */
    const char *summary; /* one line */
    size_t size;
    uint64_t traits;         /* enum lb_trait values, or-ed */
    int (*init)(void *lock); /* optional; 0 or an errno value */
    void (*read_lock)(void *lock, void *thread);
    void (*read_unlock)(void *lock, void *thread);
    void (*write_lock)(void *lock, void *thread);
    void (*write_unlock)(void *lock, void *thread);

    /* Everything below is optional: zero means absent. */
    void (*destroy)(void *lock);

    /* Called by each thread before its first use of the lock and after its last. */
    size_t thread_size;
    int (*attach)(void *lock, void *thread); /* 0 or an errno value */
    void (*detach)(void *lock, void *thread);

    /* True if acquired. They never wait for a holder. */
    bool (*try_read_lock)(void *lock, void *thread);
    bool (*try_write_lock)(void *lock, void *thread);

    /* True if acquired; false only once `deadline`, on CLOCK_MONOTONIC, has passed. */
    bool (*timed_read_lock)(void *lock, void *thread, const struct timespec *deadline);
    bool (*timed_write_lock)(void *lock, void *thread, const struct timespec *deadline);

    /* Optimistic reading: begin, read through atomics, and start over while retry says so. */
    uint64_t (*read_begin)(void *lock, void *thread);
    bool (*read_retry)(void *lock, void *thread, uint64_t begun);

    /*
     * Copy-on-write reading: read_lock does not exclude writers. A writer publishes a changed copy
     * under write_lock, unlocks, calls this to outwait all earlier readers, and frees the old copy.
     * Under LB_TWO_COPIES nothing is freed. The writer changes a second copy, publishes that, calls
     * this while it still holds the lock, and then makes the same change to the first.
     */
    void (*wait_for_readers)(void *lock, void *thread);

    /*
     * Copy-on-write with deferred freeing: the writer unlocks and calls this, in place of
     * wait_for_readers. Pass the block to lb_free_retired once no reader can have it: from any
     * thread, and at the latest when the last lock of this type is destroyed.
     */
    void (*retire)(void *lock, void *thread, struct lb_retired *block);
    /*
     * With retire, for hazard pointers: it replaces read_lock. Returns the block that `source`
     * points to, or NULL, and keeps that block from being freed until read_unlock.
     */
    struct lb_retired *(*protect)(void *lock, void *thread, struct lb_retired *const *source);
    /*
     * With retire, for quiescent states: it replaces read_lock and read_unlock. Each attached
     * thread calls it between operations, to say that it has let go of every block.
     */
    void (*quiesce)(void *lock, void *thread);

    /*
     * A whole concurrent map has these in place of the four lock operations: see lockbench/map.h.
     * map_reserve is optional. It comes once, after init and before any attach, with the most keys
     * that the map will hold, and returns 0 or an errno value.
     */
    void (*map_look_up)(void *map, void *thread, struct lb_map_request *request);
    void (*map_update)(void *map, void *thread, struct lb_map_request *request);
    int (*map_reserve)(void *map, size_t keys);
};

/* What a plug-in exports under the name `lb_plugin`. */
struct lb_plugin_manifest {
    uint32_t abi_version;
    uint32_t descriptor_size;
    size_t count;
    const struct lb_lock_type *const *types;
};

#ifdef __cplusplus
#define LB_PLUGIN_LINKAGE extern "C"
#else
#define LB_PLUGIN_LINKAGE extern
#endif

/* Once per shared object, with the addresses of one or more descriptors. */
#define LB_PLUGIN(...)                                                                             \
    static const struct lb_lock_type *const lb_plugin_types[] = {__VA_ARGS__};                     \
    LB_PLUGIN_LINKAGE __attribute__((visibility("default")))                                       \
    const struct lb_plugin_manifest lb_plugin;                                                     \
    const struct lb_plugin_manifest lb_plugin = {                                                  \
        LB_ABI_VERSION, sizeof(struct lb_lock_type),                                               \
        sizeof(lb_plugin_types) / sizeof(lb_plugin_types[0]), lb_plugin_types};

/* The rest of this header is for programs that link the locks library; plug-ins need none of it. */

/* The built-in locks by position, or NULL past the last. Left-right is found only by name. */
const struct lb_lock_type *lb_builtin_lock(size_t index);
/* The built-in lock of that name, or NULL. */
const struct lb_lock_type *lb_find_lock(const char *name);

struct lb_lock {
    const struct lb_lock_type *type;
    void *state;
};

/* One thread's way into one lock. */
struct lb_handle {
    const struct lb_lock_type *type;
    void *state;
    void *thread;
};

/* Makes a lock. Returns 0, EINVAL for a NULL type, ENOMEM, or the error of the type's init. */
int lb_lock_create(struct lb_lock *lock, const struct lb_lock_type *type);
/* Frees a lock, which nobody may hold, once every handle is detached. */
void lb_lock_destroy(struct lb_lock *lock);

/* Makes the calling thread's handle. Returns 0, ENOMEM, or the error of the type's attach. */
int lb_attach(struct lb_handle *handle, const struct lb_lock *lock);
/* Frees a handle. Call it from the thread that made it, with the lock not held. */
void lb_detach(struct lb_handle *handle);

/* Waits for the lock as a reader. Like the next three, it cannot fail. */
static inline void lb_read_lock(const struct lb_handle *handle)
{
    handle->type->read_lock(handle->state, handle->thread);
}

/* Releases a read lock that this thread holds. */
static inline void lb_read_unlock(const struct lb_handle *handle)
{
    handle->type->read_unlock(handle->state, handle->thread);
}

/* Waits for the lock as a writer. */
static inline void lb_write_lock(const struct lb_handle *handle)
{
    handle->type->write_lock(handle->state, handle->thread);
}

/* Releases a write lock that this thread holds. */
static inline void lb_write_unlock(const struct lb_handle *handle)
{
    handle->type->write_unlock(handle->state, handle->thread);
}

#ifdef __cplusplus
}
#endif

#endif
