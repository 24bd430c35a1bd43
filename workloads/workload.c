#include "workload.h"

#include "support/compiler.h"
#include "support/lines.h"

#define ADDRESS(name) &lb_##name##_workload,
static const struct lb_workload_type *const workloads[] = {LB_WORKLOADS(ADDRESS)};

const struct lb_workload_type *lb_workload_at(size_t index)
{
    return index < LB_COUNT(workloads) ? workloads[index] : NULL;
}

struct lb_workload lb_workload_defaults(const struct lb_workload_type *type)
{
    struct lb_workload workload = {.type = type};
    for (size_t i = 0; i < LB_MAX_PARAMETERS; i++)
        workload.values[i] = type->parameters[i].fallback;
    return workload;
}

static int allocate(struct lb_store *store)
{
    store->data = lb_alloc_lines(store->words, sizeof(lb_word));
    if (store->kind == LB_COPY_ON_WRITE) {
        store->versions = lb_alloc_lines(store->part_count, sizeof(struct lb_retired *));
        if (!store->versions)
            return ENOMEM;
    } else if (store->kind == LB_LEFT_RIGHT) {
        store->second_copy = lb_alloc_lines(store->words, sizeof(lb_word));
        store->readers_copies = lb_alloc_lines(store->lock_count, sizeof(*store->readers_copies));
        if (!store->second_copy || !store->readers_copies)
            return ENOMEM;
    }
    return store->data ? 0 : ENOMEM;
}

static void make_first_copies(struct lb_store *store)
{
    if (store->kind == LB_COPY_ON_WRITE && store->words)
        store->versions[0] = &lb_copy_words(store->data, store->words)->block;
    if (store->kind != LB_LEFT_RIGHT)
        return;
    memcpy(store->second_copy, store->data, store->words * sizeof(lb_word));
    for (size_t i = 0; i < store->lock_count; i++)
        store->readers_copies[i].data = store->data;
}

static void lay_out(struct lb_store *store, const struct lb_workload *workload, enum lb_kind kind)
{
    *store =
        (struct lb_store){.workload = *workload, .kind = kind, .lock_count = 1, .part_count = 1};
    workload->type->lay_out(store);
}

size_t lb_store_pieces(const struct lb_workload *workload, enum lb_kind kind)
{
    struct lb_store store;
    lay_out(&store, workload, kind);
    return store.words / LB_WORDS_PER_LINE + store.part_count + store.map_keys;
}

int lb_store_create(struct lb_store *store, const struct lb_workload *workload, enum lb_kind kind)
{
    lay_out(store, workload, kind);
    int error = allocate(store);
    if (!error && workload->type->fill)
        error = workload->type->fill(store);
    if (error)
        lb_store_destroy(store);
    else
        make_first_copies(store);
    return error;
}

int lb_store_use_lock(struct lb_store *store, const struct lb_lock *lock)
{
    if (store->kind != LB_WHOLE_MAP)
        return 0;
    store->map = lock;
    return store->workload.type->fill_map(store);
}

bool lb_store_is_intact(const struct lb_store *store, struct lb_totals totals)
{
    const lb_word *data = store->data;
    if (store->kind == LB_COPY_ON_WRITE && store->words)
        data = lb_version_of(store->versions[0])->words;
    for (size_t i = 0; store->kind == LB_LEFT_RIGHT && i < store->words; i++)
        if (lb_get(&data[i]) != lb_get(&store->second_copy[i]))
            return false;
    return store->workload.type->verify(store, data, totals);
}

void lb_store_destroy(struct lb_store *store)
{
    for (size_t i = 0; store->versions && i < store->part_count; i++)
        free(store->versions[i]);
    free(store->versions);
    free(store->second_copy);
    free(store->readers_copies);
    free(store->data);
    free(store->lookup);
}
