/* A sound lock that sleeps in a system call that the search does not know. */
#include <lockbench/lock.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "support/compiler.h"
#include "support/must.h"

static int init(void *lock)
{
    *(int *)lock = eventfd(1, EFD_SEMAPHORE | EFD_CLOEXEC);
    return *(int *)lock < 0 ? errno : 0;
}

static void take(void *lock, LB_UNUSED void *thread)
{
    eventfd_t permit;
    LB_MUST_SYS(TEMP_FAILURE_RETRY(eventfd_read(*(int *)lock, &permit)));
}

static void give(void *lock, LB_UNUSED void *thread)
{
    LB_MUST_SYS(eventfd_write(*(int *)lock, 1));
}

static const struct lb_lock_type type = {.name = "eventfd",
                                         .size = sizeof(int),
                                         .traits = LB_SLEEPS | LB_FREE_AFTER_UNLOCK,
                                         .init = init,
                                         .read_lock = take,
                                         .read_unlock = give,
                                         .write_lock = take,
                                         .write_unlock = give};
LB_PLUGIN(&type)
