/* liburcu's default (membarrier) flavour, with a mutex among writers. */

/* The library's advice for speed: it inlines the read side. This plug-in can be relinked. */
#define _LGPL_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include <lockbench/lock.h>

/*
 * In a plug-in, each use of the library's thread-local record would be a call into the dynamic
 * linker, which a program that links liburcu does not pay. So its inline code gets a pointer.
 */
#define urcu_memb_reader (*this_reader)
#include <urcu/urcu-memb.h>
_Thread_local __attribute__((tls_model("initial-exec"))) struct urcu_reader *this_reader;
extern _Thread_local struct urcu_reader library_reader __asm__("urcu_memb_reader");

#include "support/forward.h"
#include "support/posix.h"

/* A thread registers once, however many locks it uses. */
static _Thread_local uint32_t attachments;

static int init(void *lock)
{
    return pthread_mutex_init(lock, NULL);
}

static void destroy(void *lock)
{
    LB_MUST(pthread_mutex_destroy(lock));
}

static int attach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    this_reader = &library_reader;
    if (attachments++ == 0)
        urcu_memb_register_thread();
    return 0;
}

static void detach(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (--attachments == 0)
        urcu_memb_unregister_thread();
}

LB_FORWARD(memb_read_lock, urcu_memb_read_lock())
LB_FORWARD(memb_read_unlock, urcu_memb_read_unlock())
LB_FORWARD_POSIX(memb_write_lock, pthread_mutex_lock(lock))
LB_FORWARD_POSIX(memb_write_unlock, pthread_mutex_unlock(lock))
LB_FORWARD(memb_synchronize, urcu_memb_synchronize_rcu())

static const struct lb_lock_type urcu = {
    .name = "urcu",
    .summary = "liburcu: writers copy, publish and wait out the readers",
    .size = sizeof(pthread_mutex_t),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_READER_STARVATION | LB_NO_WRITER_STARVATION,
    .init = init,
    LB_OPERATIONS_OF(memb),
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .wait_for_readers = memb_synchronize,
};

LB_PLUGIN(&urcu)
