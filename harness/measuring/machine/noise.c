#include "measuring/machine/noise.h"

#include <libgen.h>
#include <math.h>

#include "base/file.h"
#include "base/text.h"
#include "format/machine_file.h"
#include "measuring/machine/cpu_times.h"
#include "support/clock.h"

static double number_after(const char *path, const char *key)
{
    const char *text = lb_read_file(path, NULL);
    const char *found = text ? strstr(text, key) : NULL;
    return found ? strtod(found + strlen(key), NULL) : 0;
}

/* A quota may sit on our cgroup or on any above it, in either version of the hierarchy. */
static double quota_throttlings(const char *root)
{
    const char *membership = lb_read_file(lb_format("%s/proc/self/cgroup", root), NULL);
    const lb_strings lines = lb_split(membership ? membership : "", '\n');
    double count = 0;
    for (size_t i = 0; i < lines.count; i++) {
        const lb_strings fields = lb_split(lines.at[i], ':');
        if (fields.count < 3 || *fields.at[2] != '/')
            continue;
        const lb_strings controllers = lb_split(fields.at[1], ',');
        if (*fields.at[1] && !lb_contains(controllers, "cpu"))
            continue;
        for (char *cgroup = lb_duplicate(strchr(lines.at[i], '/'));; cgroup = dirname(cgroup)) {
            count += number_after(
                lb_format("%s/sys/fs/cgroup/%s%s/cpu.stat", root, fields.at[1], cgroup),
                "nr_throttled ");
            if (!cgroup[strspn(cgroup, "/")])
                break;
        }
    }
    return count;
}

struct lb_noise lb_noise_so_far(const char *root, lb_numbers cpus)
{
    /* Busy time is what idle time leaves: the kernel only samples it, but measures idle time. */
    const struct lb_cpu_times times = lb_cpu_times_so_far(root, cpus);
    struct lb_noise noise = {.capacity_seconds = (double)lb_now() / 1e9 * (double)cpus.count,
                             .throttled = quota_throttlings(root)};
    const struct rusage own = lb_usage_of(RUSAGE_SELF);
    const struct rusage children = lb_usage_of(RUSAGE_CHILDREN);
    noise.other_seconds = noise.capacity_seconds - times.idle -
                          (double)(lb_cpu_us(&own) + lb_cpu_us(&children)) / 1e6;
    noise.steal_seconds = times.stolen;
    for (size_t i = 0; i < cpus.count; i++) {
        noise.throttled += number_after(
            lb_format("%s/sys/devices/system/cpu/cpu%u/thermal_throttle/core_throttle_count", root,
                      cpus.at[i]),
            "");
    }
    return noise;
}

void lb_add_noise(json_t *machine, struct lb_noise before, struct lb_noise after)
{
    const struct {
        const char *key;
        double amount;
    } added[] = {{"capacity_seconds", after.capacity_seconds - before.capacity_seconds},
                 {"other_seconds", after.other_seconds - before.other_seconds},
                 {"steal_seconds", after.steal_seconds - before.steal_seconds},
                 {"throttled", after.throttled - before.throttled}};
    json_t *noise = json_object();
    for (size_t i = 0; i < LB_COUNT(added); i++)
        lb_json_set(noise, added[i].key,
                    json_real(lb_noise_member(machine, added[i].key) + fmax(added[i].amount, 0)));
    lb_json_set(machine, "noise", noise);
}
