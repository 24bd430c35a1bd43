#include "engine/stall.h"

#include "engine/random.h"

static uint64_t checksum(const lb_word *words, size_t count)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum = lb_mix(sum + lb_get(&words[i]));
    return sum;
}

void lb_stay_inside(struct lb_worker *worker, const lb_word *words, size_t count)
{
    /* Memory that is freed and used again changes at its start. All of it could take too long. */
    const size_t watched = LB_MIN(count, 4096);
    const uint64_t at_first = checksum(words, watched);
    for (bool stays = true; stays;) {
        stays = worker->stall(worker);
        worker->saw_bad_data |= checksum(words, watched) != at_first;
    }
}

void lb_read_stalled(struct lb_worker *worker, const struct lb_sections *sections)
{
    const struct lb_handle *handle = worker->handles;
    const struct lb_store *store = worker->store;
    struct lb_operation op = lb_operation_of(worker, sections, lb_protocol_of(handle->type), 0);
    lb_aim(&op, 0);
    if (op.protocol == LB_VALIDATING) {
        const uint64_t begun = handle->type->read_begin(handle->state, handle->thread);
        lb_stay_inside(worker, NULL, 0);
        (void)handle->type->read_retry(handle->state, handle->thread, begun);
        return;
    }
    const struct lb_view view = lb_begin_read(handle, op.protocol, op.source);
    if (view.version)
        lb_stay_inside(worker, view.version->words, lb_words_in(view.version));
    else /* The first lock guards the first share of the data. */
        lb_stay_inside(worker, view.data, view.data ? store->words / store->lock_count : 0);
    if (!worker->saw_bad_data)
        lb_count_read(op, lb_observe(op, view));
    lb_end_read(handle, op.protocol);
}
