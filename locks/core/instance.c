/* Storage and life cycle of a lock and of each thread's state for it. */
#include <errno.h>
#include <lockbench/lock.h>

#include "core/usage.h"
#include "support/lines.h"

int lb_lock_create(struct lb_lock *lock, const struct lb_lock_type *type)
{
    if (!type)
        return EINVAL;
    void *state = lb_alloc_lines(1, type->size);
    if (!state)
        return ENOMEM;
    const int error = type->init ? type->init(state) : 0;
    if (error) {
        free(state);
        return error;
    }
    *lock = (struct lb_lock){.type = type, .state = state};
    return 0;
}

void lb_lock_destroy(struct lb_lock *lock)
{
    if (lock->type->destroy)
        lock->type->destroy(lock->state);
    free(lock->state);
    lock->state = NULL;
}

int lb_attach(struct lb_handle *handle, const struct lb_lock *lock)
{
    const struct lb_lock_type *type = lock->type;
    void *thread = type->thread_size ? lb_alloc_lines(1, type->thread_size) : NULL;
    if (type->thread_size && !thread)
        return ENOMEM;
    const int error = lb_attach_in(handle, lock, thread);
    if (error)
        free(thread);
    return error;
}

void lb_detach(struct lb_handle *handle)
{
    if (handle->type->detach)
        handle->type->detach(handle->state, handle->thread);
    free(handle->thread);
    handle->thread = NULL;
}
