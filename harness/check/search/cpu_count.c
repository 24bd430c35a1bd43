#include "check/search/cpu_count.h"

#include <sched.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "support/compiler.h"

/* Nothing here may use dlsym, which allocates: a preloaded malloc asks these while it starts. */
long lb_glibc_sysconf(int name) __asm__("__sysconf");

/* Both are 0 until the answers are changed. */
static long configured, online;

void lb_show_search_cpus(void)
{
    configured = LB_MAX(lb_glibc_sysconf(_SC_NPROCESSORS_CONF), LB_SEARCH_CPUS);
    online = LB_MAX(lb_glibc_sysconf(_SC_NPROCESSORS_ONLN), LB_SEARCH_CPUS);
}

long sysconf(int name)
{
    if (online && (name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN))
        return name == _SC_NPROCESSORS_CONF ? configured : online;
    return lb_glibc_sysconf(name);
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
    const long filled = syscall(SYS_sched_getaffinity, pid, cpusetsize, cpuset);
    if (filled < 0)
        return -1;
    memset((char *)cpuset + filled, 0, cpusetsize - (size_t)filled);
    for (size_t cpu = 0; online && cpu < LB_SEARCH_CPUS; cpu++)
        CPU_SET_S(cpu, cpusetsize, cpuset);
    return 0;
}
