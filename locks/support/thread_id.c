#include "support/thread_id.h"

/* The id is this near the start of a thread's descriptor, which is larger on every architecture. */
enum { SEARCHED_BYTES = 1024, MOST_SEARCHES = 64 };

ptrdiff_t lb_thread_id_offset;

/* Another field may hold the same number by chance. A later thread then settles it. */
static void find_place_of(pid_t id)
{
    const pid_t *fields = (const pid_t *)pthread_self();
    const pid_t *place = NULL;
    for (size_t i = 0; i < SEARCHED_BYTES / sizeof(*fields); i++) {
        if (lb_load(&fields[i], RELAXED) != id)
            continue;
        if (place)
            return;
        place = &fields[i];
    }
    if (place)
        lb_store(&lb_thread_id_offset, (const char *)place - lb_thread_pointer(), RELAXED);
}

pid_t lb_find_thread_id(void)
{
    static uint32_t searches;
    static pid_t last_sought;
    /* Linux numbers a thread's CPU clock by its id, so this needs no system call. */
    clockid_t clock;
    LB_MUST(pthread_getcpuclockid(pthread_self(), &clock));
    const pid_t id = (pid_t)(~(uint32_t)clock >> 3);
    if (lb_load(&searches, RELAXED) < MOST_SEARCHES && lb_load(&last_sought, RELAXED) != id) {
        lb_store(&last_sought, id, RELAXED);
        lb_add(&searches, 1U, RELAXED);
        find_place_of(id);
    }
    return id;
}
