#include "measuring/trial/usage.h"

#include "measuring/machine/cpu_times.h"
#include "measuring/machine/threads.h"
#include "support/clock.h"

void lb_refresh_usage(const pthread_t threads[], uint32_t count, uint64_t budget_ns)
{
    const uint64_t deadline = lb_now() + budget_ns;
    for (uint32_t i = 0; i < count && (i < 2 || lb_now() < deadline); i++)
        (void)lb_thread_cpu_ns(threads[i]);
}

struct lb_usage lb_usage_so_far(void)
{
    const struct rusage all = lb_usage_of(RUSAGE_SELF);
    const struct rusage own = lb_usage_of(RUSAGE_THREAD);
    return (struct lb_usage){.cpu_us = lb_cpu_us(&all) - lb_cpu_us(&own),
                             .own_cpu_us = lb_cpu_us(&own),
                             .voluntary_switches = all.ru_nvcsw - own.ru_nvcsw,
                             .involuntary_switches = all.ru_nivcsw - own.ru_nivcsw};
}

int64_t lb_own_sleeps(void)
{
    return lb_usage_of(RUSAGE_THREAD).ru_nvcsw;
}
