#include "measuring/machine/cpu_times.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "support/must.h"

enum field { USER, NICE, SYSTEM, IDLE, IO_WAIT, IRQ, SOFT_IRQ, STEAL, FIELDS };

double lb_cpu_times_tick(void)
{
    return 1 / (double)sysconf(_SC_CLK_TCK);
}

static void add_ticks(const char *stat, uint32_t cpu, double ticks[FIELDS])
{
    char name[32];
    const int length = snprintf(name, sizeof(name), "\ncpu%u ", cpu);
    char *line = stat ? strstr(stat, name) : NULL;
    char *next = line ? line + length : NULL;
    for (enum field field = USER; field < FIELDS; field++)
        ticks[field] += next ? strtod(next, &next) : NAN;
}

struct lb_cpu_times lb_cpu_times_so_far(const char *root, lb_numbers cpus)
{
    char *path = lb_format("%s/proc/stat", root);
    char *stat = lb_read_file(path, NULL);
    lb_pool_free(path);
    double ticks[FIELDS] = {0};
    for (size_t i = 0; i < cpus.count; i++)
        add_ticks(stat, cpus.at[i], ticks);
    lb_pool_free(stat);
    const double tick = lb_cpu_times_tick();
    return (struct lb_cpu_times){.idle = (ticks[IDLE] + ticks[IO_WAIT]) * tick,
                                 .interrupts = (ticks[IRQ] + ticks[SOFT_IRQ]) * tick,
                                 .stolen = ticks[STEAL] * tick};
}

struct rusage lb_usage_of(int who)
{
    struct rusage usage;
    LB_MUST_SYS(getrusage(who, &usage));
    return usage;
}

int64_t lb_cpu_us(const struct rusage *usage)
{
    return (int64_t)(usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) * 1000000 +
           usage->ru_utime.tv_usec + usage->ru_stime.tv_usec;
}
