#include "check/search/cpu_count.h"

#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "measuring/program/library.h"
#include "support/compiler.h"
#include "support/must.h"

#define FUNCTIONS(X) X(sysconf) X(sched_getaffinity)

struct functions {
    FUNCTIONS(LB_FUNCTION_POINTER)
};

/* Both are 0 until the answers are changed. */
static long configured, online;

static const struct functions *glibc(void)
{
    static const char *const names[] = {FUNCTIONS(LB_FUNCTION_NAME) NULL};
    static struct functions functions;
    if (!functions.sched_getaffinity && !lb_load_functions("libc.so.6", names, &functions))
        lb_must_fail("dlsym", ENOSYS);
    return &functions;
}

void lb_show_search_cpus(void)
{
    configured = LB_MAX(glibc()->sysconf(_SC_NPROCESSORS_CONF), LB_SEARCH_CPUS);
    online = LB_MAX(glibc()->sysconf(_SC_NPROCESSORS_ONLN), LB_SEARCH_CPUS);
}

long sysconf(int name)
{
    if (online && (name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN))
        return name == _SC_NPROCESSORS_CONF ? configured : online;
    return glibc()->sysconf(name);
}

int get_nprocs(void)
{
    return (int)sysconf(_SC_NPROCESSORS_ONLN);
}

int get_nprocs_conf(void)
{
    return (int)sysconf(_SC_NPROCESSORS_CONF);
}

int sched_getaffinity(pid_t pid, size_t cpusetsize, cpu_set_t *cpuset)
{
    const int result = glibc()->sched_getaffinity(pid, cpusetsize, cpuset);
    for (size_t cpu = 0; online && result == 0 && cpu < LB_SEARCH_CPUS; cpu++)
        CPU_SET_S(cpu, cpusetsize, cpuset);
    return result;
}
