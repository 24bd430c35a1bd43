/* How a program gets at its data under each kind of lock. `protocol` is meant to be a constant. */
#ifndef LB_ENGINE_PROTOCOL_H
#define LB_ENGINE_PROTOCOL_H

#include "support/compiler.h"
#include "workload.h"

enum lb_protocol {
    LB_LOCKING,
    LB_VALIDATING, /* optimistic reads */
    LB_MIRRORING,  /* left-right */
    LB_COPYING,    /* copy-on-write, with readers between read_lock and read_unlock */
    LB_PROTECTING, /* the same with hazard pointers */
    LB_QUIESCING,  /* the same with quiescent states */
    LB_DELEGATING  /* a whole map */
};

/* The protocol that a descriptor asks for. */
static inline enum lb_protocol lb_protocol_of(const struct lb_lock_type *type)
{
    switch (lb_kind_of(type)) {
    case LB_OPTIMISTIC:
        return LB_VALIDATING;
    case LB_LEFT_RIGHT:
        return LB_MIRRORING;
    case LB_COPY_ON_WRITE:
        return type->protect ? LB_PROTECTING : type->quiesce ? LB_QUIESCING : LB_COPYING;
    case LB_WHOLE_MAP:
        return LB_DELEGATING;
    default:
        return LB_LOCKING;
    }
}

/* Whether the data are in versions. */
LB_INLINE bool lb_copies_on_write(enum lb_protocol protocol)
{
    return protocol == LB_COPYING || protocol == LB_PROTECTING || protocol == LB_QUIESCING;
}

/* Where an operation finds its data. Each protocol uses one member. */
struct lb_source {
    lb_word *data;
    struct lb_retired **version;
    struct lb_readers_copy *readers_copy;
};

/* The source for the store's first lock and first part. */
LB_INLINE struct lb_source lb_source_of(const struct lb_store *store)
{
    return (struct lb_source){store->data, store->versions, store->readers_copies};
}

/* What a reader may look at: a version under copy-on-write, and otherwise the data. */
struct lb_view {
    const lb_word *data;
    const struct lb_version *version;
};

/* The words of a view, whose version must not be an empty part. */
LB_INLINE const lb_word *lb_words_seen(struct lb_view view, enum lb_protocol protocol)
{
    return lb_copies_on_write(protocol) ? view.version->words : view.data;
}

/* The newest version. The load pairs with the store in lb_publish, so we see it whole. */
LB_INLINE struct lb_version *lb_newest_version(struct lb_source source)
{
    return lb_version_of(__atomic_load_n(source.version, __ATOMIC_ACQUIRE));
}

/* Enters a read that is not optimistic. */
LB_INLINE struct lb_view lb_begin_read(const struct lb_handle *handle, enum lb_protocol protocol,
                                       struct lb_source source)
{
    if (protocol == LB_PROTECTING)
        return (struct lb_view){.version = lb_version_of(handle->type->protect(
                                    handle->state, handle->thread, source.version))};
    if (protocol != LB_QUIESCING)
        lb_read_lock(handle);
    if (lb_copies_on_write(protocol))
        return (struct lb_view){.version = lb_newest_version(source)};
    if (protocol == LB_MIRRORING) /* Pairs with the store in lb_swap_copies. */
        return (struct lb_view){.data =
                                    __atomic_load_n(&source.readers_copy->data, __ATOMIC_ACQUIRE)};
    return (struct lb_view){.data = source.data};
}

/* Leaves it. */
LB_INLINE void lb_end_read(const struct lb_handle *handle, enum lb_protocol protocol)
{
    if (protocol != LB_QUIESCING)
        lb_read_unlock(handle);
}

/* Between operations: announces a quiescent state, if the protocol has those. */
LB_INLINE void lb_quiesce(const struct lb_handle *handle, enum lb_protocol protocol)
{
    if (protocol == LB_QUIESCING)
        handle->type->quiesce(handle->state, handle->thread);
}

/*
 * Under the write lock: makes a version the newest. The store pairs with the readers' acquire. It
 * is sequentially consistent, so that a scheme cannot look for readers before it takes effect.
 */
LB_INLINE void lb_publish(struct lb_source source, struct lb_version *version)
{
    __atomic_store_n(source.version, (struct lb_retired *)version, __ATOMIC_SEQ_CST);
}

/* After the unlock: has the replaced version freed once its readers have left. */
LB_INLINE void lb_discard(const struct lb_handle *handle, struct lb_version *old,
                          struct lb_retention *retention)
{
    if (handle->type->retire) {
        old->block.retention = retention;
        lb_count_retired(retention, old->block.bytes);
        handle->type->retire(handle->state, handle->thread, &old->block);
    } else {
        handle->type->wait_for_readers(handle->state, handle->thread);
        free(old);
    }
}

/* Under the write lock of left-right: the copy that no reader is in. */
LB_INLINE lb_word *lb_hidden_copy(const struct lb_store *store, struct lb_source source)
{
    const lb_word *shown = __atomic_load_n(&source.readers_copy->data, __ATOMIC_RELAXED);
    return shown == store->data ? store->second_copy : store->data;
}

/* Likewise: sends readers to that copy, and waits until they have left the other. */
LB_INLINE void lb_swap_copies(const struct lb_handle *handle, const struct lb_store *store,
                              struct lb_source source)
{
    /* Pairs with the acquire in lb_begin_read, and is ordered as in lb_publish. */
    __atomic_store_n(&source.readers_copy->data, lb_hidden_copy(store, source), __ATOMIC_SEQ_CST);
    handle->type->wait_for_readers(handle->state, handle->thread);
}

#endif
