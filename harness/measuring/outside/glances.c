#include "measuring/outside/glances.h"

#include <fcntl.h>
#include <unistd.h>

static bool is_same_call(const struct lb_system_call *a, const struct lb_system_call *b)
{
    return a->stack_pointer == b->stack_pointer && a->arguments[0] == b->arguments[0];
}

void lb_take_glances(struct lb_glances *glances)
{
    const struct lb_glance *fresh = NULL;
    struct lb_futex_wait wait;
    glances->first++;
    for (size_t i = 0; i < glances->count; i++) {
        struct lb_glance *glance = &glances->at[(glances->first + i) % glances->count];
        const struct lb_system_call call = lb_reread_system_call(glance->file);
        if (!fresh && !is_same_call(&call, &glance->call) && lb_decode_futex(&call, &wait))
            fresh = glance;
        glance->call = call;
        glance->is_kept = false;
    }
    glances->snapshot.thread = 0;
    if (!fresh)
        return;
    lb_copy_sleeper(&glances->snapshot, fresh->process, fresh->thread, &fresh->call);
    const struct lb_system_call later = lb_reread_system_call(fresh->file);
    glances->is_whole = glances->snapshot.size && is_same_call(&later, &fresh->call);
    glances->futex = lb_inspect_futex(fresh->thread, &wait);
    /* The value is dropped. It is booked after newer ones, so the word would seem to go down. */
    glances->futex.word = 0;
}

const struct lb_glance *lb_glance_at(const struct lb_glances *glances, pid_t thread)
{
    for (size_t i = 0; i < glances->count; i++)
        if (glances->at[i].thread == thread)
            return &glances->at[i];
    return NULL;
}

void lb_keep_glancing(struct lb_glances *glances, pid_t process, pid_t thread)
{
    const struct lb_glance *known = lb_glance_at(glances, thread);
    if (known) {
        glances->at[known - glances->at].is_kept = true;
    } else if (glances->count < LB_GLANCES) {
        const int file = open(lb_proc_path(process, thread, "syscall").text, O_RDONLY | O_CLOEXEC);
        if (file >= 0)
            glances->at[glances->count++] = (struct lb_glance){
                .process = process, .thread = thread, .file = file, .is_kept = true};
    }
}

void lb_drop_other_glances(struct lb_glances *glances)
{
    for (size_t i = glances->count; i-- > 0;) {
        if (!glances->at[i].is_kept) {
            (void)close(glances->at[i].file); /* only read from */
            glances->at[i] = glances->at[--glances->count];
        }
    }
}
