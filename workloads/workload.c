#include "workload.h"

#include "support/compiler.h"
#include "support/lines.h"
#include "support/must.h"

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

int lb_store_create(struct lb_store *store, const struct lb_workload *workload)
{
    *store = (struct lb_store){.workload = *workload, .lock_count = 1};
    workload->type->lay_out(store);
    store->data = lb_alloc_lines(store->words, sizeof(lb_word));
    if (!store->data)
        return ENOMEM;
    atomic_store(&store->published, store->data);
    const int error = workload->type->fill ? workload->type->fill(store) : 0;
    if (error)
        lb_store_destroy(store);
    return error;
}

void lb_store_destroy(struct lb_store *store)
{
    free(atomic_load(&store->published));
    free(store->lookup);
}

lb_word *lb_store_copy(const struct lb_store *store)
{
    lb_word *copy = malloc(store->words * sizeof(lb_word));
    if (!copy)
        lb_must_fail("copying the workload's data", ENOMEM);
    memcpy(copy, lb_store_current(store), store->words * sizeof(lb_word));
    return copy;
}
