#include "measuring/process/procfs.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "measuring/machine/cpu_times.h"
#include "support/clock.h"
#include "support/compiler.h"

/* Fields of `stat`, as proc(5) numbers them. */
enum { PARENT = 4, SESSION = 6, FLAGS = 9, SYSTEM = 15, CHILDREN_USER, CHILDREN_SYSTEM };
enum { THREADS = 20, STACK_START = 28 };
enum { FORKED_WITHOUT_EXEC = 0x40 }; /* among the flags; the kernel's PF_FORKNOEXEC */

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
    status.session = (pid_t)fields[SESSION];
    status.is_only_forked = fields[FLAGS] & FORKED_WITHOUT_EXEC;
    status.threads = (uint32_t)fields[THREADS];
    status.system_seconds = (double)fields[SYSTEM] * lb_cpu_times_tick();
    status.children_cpu_seconds =
        (double)(fields[CHILDREN_USER] + fields[CHILDREN_SYSTEM]) * lb_cpu_times_tick();
    status.stack_start = fields[STACK_START];
    return status;
}

uint64_t lb_process_cpu_ns(pid_t process)
{
    clockid_t clock;
    struct timespec used;
    const bool known = clock_getcpuclockid(process, &clock) == 0 && !clock_gettime(clock, &used);
    return known ? lb_ns_of(&used) : 0;
}

bool lb_has_own_socket(pid_t process)
{
    DIR *files = opendir(lb_proc_path(process, 0, "fd").text);
    bool is_found = false;
    for (const struct dirent *entry; files && !is_found && (entry = readdir(files));) {
        char target[sizeof("socket:")] = {0};
        is_found = strtol(entry->d_name, NULL, 10) > STDERR_FILENO &&
                   readlinkat(dirfd(files), entry->d_name, target, sizeof(target) - 1) > 0 &&
                   strcmp(target, "socket:") == 0;
    }
    if (files)
        (void)closedir(files); /* only read from */
    return is_found;
}

bool lb_is_other_user(pid_t process)
{
    const struct contents status = read_small(lb_proc_path(process, 0, "status").text);
    const char *line = strstr(status.text, "\nUid:");
    return line && strtoul(line + strlen("\nUid:"), NULL, 10) != getuid();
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
