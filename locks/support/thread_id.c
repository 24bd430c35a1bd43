#include "support/thread_id.h"

/* The id is this near the start of a thread's descriptor, which is larger on every architecture. */
enum { FIELDS = 256 };

ptrdiff_t lb_thread_id_offset;

/* Linux numbers a thread's CPU clock by its id, so glibc only reads that from the descriptor. */
static pid_t id_in(pthread_t descriptor)
{
    clockid_t clock;
    return pthread_getcpuclockid(descriptor, &clock) == 0 ? (pid_t)(~(uint32_t)clock >> 3) : 0;
}

/* A dummy descriptor, in which each field holds its own number, shows which field that is. */
static void find_place_of(pid_t id)
{
    pid_t dummy[FIELDS];
    for (pid_t i = 0; i < FIELDS; i++)
        dummy[i] = i;
    const pid_t field = id_in((pthread_t)dummy);
    const pid_t *fields = (const pid_t *)pthread_self();
    if (field > 0 && field < FIELDS && fields[field] == id)
        lb_store(&lb_thread_id_offset, (const char *)&fields[field] - lb_thread_pointer(), RELAXED);
}

pid_t lb_find_thread_id(void)
{
    static bool has_searched;
    const pid_t id = id_in(pthread_self());
    if (!lb_load(&has_searched, RELAXED) && !lb_swap(&has_searched, true, RELAXED))
        find_place_of(id);
    return id;
}
