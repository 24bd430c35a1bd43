#include "measuring/trial/usage.h"

#include <sys/resource.h>

#include "measuring/machine/threads.h"
#include "support/clock.h"

void lb_refresh_usage(const pthread_t threads[], uint32_t count, uint64_t budget_ns)
{
    const uint64_t deadline = lb_now() + budget_ns;
    for (uint32_t i = 0; i < count && (i < 2 || lb_now() < deadline); i++)
        (void)lb_thread_cpu_ns(threads[i]);
}

static int64_t cpu_us(const struct rusage *usage)
{
    return (int64_t)(usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) * 1000000 +
           usage->ru_utime.tv_usec + usage->ru_stime.tv_usec;
}

struct lb_usage lb_usage_so_far(void)
{
    struct rusage all;
    struct rusage own;
    LB_MUST_SYS(getrusage(RUSAGE_SELF, &all));
    LB_MUST_SYS(getrusage(RUSAGE_THREAD, &own));
    return (struct lb_usage){.cpu_us = cpu_us(&all) - cpu_us(&own),
                             .own_cpu_us = cpu_us(&own),
                             .voluntary_switches = all.ru_nvcsw - own.ru_nvcsw,
                             .involuntary_switches = all.ru_nivcsw - own.ru_nivcsw};
}

int64_t lb_own_sleeps(void)
{
    struct rusage own;
    LB_MUST_SYS(getrusage(RUSAGE_THREAD, &own));
    return own.ru_nvcsw;
}
