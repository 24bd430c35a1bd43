/* membarrier: a full fence on every CPU that is running a thread of this process. */
#include <linux/membarrier.h>

#include "support/seam.h"

static bool usable;

static long membarrier(int command)
{
    const int saved = errno;
    const long result = syscall(SYS_membarrier, command, 0, 0);
    errno = saved;
    return result;
}

void lb_enable_heavy_fence(void)
{
    const char *wish = getenv("LOCKBENCH_MEMBARRIER");
    if (wish && strcmp(wish, "0") == 0)
        return;
    const long commands = membarrier(MEMBARRIER_CMD_QUERY);
    const bool works = commands > 0 && commands & MEMBARRIER_CMD_PRIVATE_EXPEDITED &&
                       membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) == 0 &&
                       membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0;
    lb_store(&usable, works, RELAXED);
}

/*
 * Registering takes milliseconds once there are other threads, so it is best done at load time. The
 * library that `exec` preloads does it only if it has a use for it.
 */
#ifndef LB_PRELOADED
__attribute__((constructor)) static void enable_early(void)
{
    if (!&lb_enables_heavy_fence_itself)
        lb_enable_heavy_fence();
}
#endif

bool lb_has_heavy_fence(void)
{
    return lb_load(&usable, RELAXED);
}

void lb_heavy_fence(void)
{
    /* A sandbox may close around us at any time. */
    if (lb_has_heavy_fence() && membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0)
        return;
    lb_store(&usable, false, RELAXED);
    lb_futex_sleep_until(lb_now() + 20 * LB_MS);
}
