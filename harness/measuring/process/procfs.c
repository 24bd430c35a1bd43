#include "measuring/process/procfs.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "measuring/machine/cpu_times.h"
#include "support/compiler.h"

/* Fields of `stat`, as proc(5) numbers them. */
enum { PARENT = 4, SYSTEM = 15, CHILDREN_USER, CHILDREN_SYSTEM, THREADS = 20, STACK_START = 28 };

struct contents {
    char text[1024];
};

/* It is empty if the file cannot be read. */
static struct contents read_small(const char *path)
{
    struct contents contents;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t size = file >= 0 ? read(file, contents.text, sizeof(contents.text) - 1) : 0;
    if (file >= 0)
        (void)close(file); /* only read from */
    contents.text[LB_MAX(size, 0)] = '\0';
    return contents;
}

struct lb_proc_path lb_proc_path(pid_t process, pid_t thread, const char *file)
{
    struct lb_proc_path path;
    /* Our own names of files always fit. */
    if (thread)
        (void)snprintf(path.text, sizeof(path.text), "/proc/%d/task/%d/%s", process, thread, file);
    else
        (void)snprintf(path.text, sizeof(path.text), "/proc/%d/%s", process, file);
    return path;
}

struct lb_task_status lb_read_status(pid_t process, pid_t thread)
{
    struct contents stat = read_small(lb_proc_path(process, thread, "stat").text);
    const char *name = strchr(stat.text, '(');
    char *rest = name ? strrchr(name, ')') : NULL;
    struct lb_task_status status = {0};
    if (!rest || strlen(rest) < strlen(") R"))
        return status;
    memcpy(status.name, name + 1, LB_MIN((size_t)(rest - name - 1), sizeof(status.name) - 1));
    status.state = rest[2];
    rest += strlen(") R");
    uint64_t fields[STACK_START + 1];
    for (size_t field = PARENT; field < LB_COUNT(fields); field++)
        fields[field] = strtoull(rest, &rest, 10);
    status.parent = (pid_t)fields[PARENT];
    status.threads = (uint32_t)fields[THREADS];
    status.system_seconds = (double)fields[SYSTEM] * lb_cpu_times_tick();
    status.children_cpu_seconds =
        (double)(fields[CHILDREN_USER] + fields[CHILDREN_SYSTEM]) * lb_cpu_times_tick();
    status.stack_start = fields[STACK_START];
    return status;
}

struct lb_task_times lb_read_task_times(pid_t process, pid_t thread)
{
    struct contents times = read_small(lb_proc_path(process, thread, "schedstat").text);
    char *rest;
    const uint64_t running_ns = strtoull(times.text, &rest, 10);
    return (struct lb_task_times){running_ns, strtoull(rest, NULL, 10)};
}

struct lb_system_call lb_read_system_call(pid_t process, pid_t thread)
{
    struct contents line = read_small(lb_proc_path(process, thread, "syscall").text);
    char *rest;
    struct lb_system_call call = {.number = strtol(line.text, &rest, 10)};
    if (rest == line.text)
        return (struct lb_system_call){.number = -1};
    for (size_t i = 0; i < LB_COUNT(call.arguments); i++)
        call.arguments[i] = strtoull(rest, &rest, 16);
    return call;
}

pid_t lb_latest_pid(void)
{
    const struct contents load = read_small("/proc/loadavg");
    const char *last_field = strrchr(load.text, ' ');
    return last_field ? (pid_t)strtol(last_field, NULL, 10) : 0;
}
