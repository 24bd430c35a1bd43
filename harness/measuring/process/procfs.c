#include "measuring/process/procfs.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "measuring/machine/cpu_times.h"
#include "support/clock.h"
#include "support/compiler.h"

/* Fields of `stat`, as proc(5) numbers them. */
enum { PARENT = 4, SESSION = 6, FLAGS = 9, SYSTEM = 15, CHILDREN_USER, CHILDREN_SYSTEM };
enum { THREADS = 20, STACK_START = 28 };
/* Among the flags: the kernel's PF_FORKNOEXEC and PF_KTHREAD. */
enum { FORKED_WITHOUT_EXEC = 0x40, KERNEL_THREAD = 0x200000 };

struct contents {
    int error;
    char text[8192];
};

/* It is empty if the file cannot be read. */
static struct contents read_small(const char *path)
{
    struct contents contents;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t size = file >= 0 ? read(file, contents.text, sizeof(contents.text) - 1) : -1;
    contents.error = size < 0 ? errno : 0;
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
    status.is_of_kernel = fields[FLAGS] & KERNEL_THREAD;
    status.threads = (uint32_t)fields[THREADS];
    status.system_seconds = (double)fields[SYSTEM] * lb_cpu_times_tick();
    status.children_cpu_seconds =
        (double)(fields[CHILDREN_USER] + fields[CHILDREN_SYSTEM]) * lb_cpu_times_tick();
    status.stack_start = fields[STACK_START];
    return status;
}

bool lb_is_living(const struct lb_task_status *status)
{
    /* A process reads as a zombie as soon as its first thread has ended. */
    return status->state && (status->state != 'Z' || status->threads > 1);
}

uint64_t lb_process_cpu_ns(pid_t process)
{
    clockid_t clock;
    struct timespec used;
    const bool known = clock_getcpuclockid(process, &clock) == 0 && !clock_gettime(clock, &used);
    return known ? lb_ns_of(&used) : 0;
}

double lb_cpu_seconds_with_children(pid_t process, const struct lb_task_status *status)
{
    return (double)lb_process_cpu_ns(process) / 1e9 + status->children_cpu_seconds;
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

/* The first or the last number on a line of `status`, or 0 if there is no such line. */
static uint64_t number_after(const char *status, const char *key, bool last)
{
    char *rest = strstr(status, key);
    uint64_t number = rest ? strtoull(rest + strlen(key), &rest, 10) : 0;
    while (last && rest && rest[0] == '\t' && rest[1] > ' ')
        number = strtoull(rest + 1, &rest, 10);
    return number;
}

bool lb_is_other_user(pid_t process)
{
    const struct contents status = read_small(lb_proc_path(process, 0, "status").text);
    return !status.error && number_after(status.text, "\nUid:", false) != getuid();
}

struct lb_task_details lb_read_details(pid_t process, pid_t thread)
{
    const struct contents status = read_small(lb_proc_path(process, thread, "status").text);
    const char *state = strstr(status.text, "\nState:\t");
    if (!state)
        return (struct lb_task_details){0};
    const pid_t inner_id = (pid_t)number_after(state, "\nNSpid:", true);
    return (struct lb_task_details){
        .state = state[strlen("\nState:\t")],
        .process = (pid_t)number_after(state, "\nTgid:", false),
        .inner_id = inner_id ? inner_id : (pid_t)number_after(state, "\nPid:", false),
        .tracer = (pid_t)number_after(state, "\nTracerPid:", false),
        .has_memory = strstr(state, "\nVmSize:"),
        .voluntary_switches = number_after(state, "\nvoluntary_ctxt_switches:", false),
        .involuntary_switches = number_after(state, "\nnonvoluntary_ctxt_switches:", false)};
}

struct lb_task_times lb_read_task_times(pid_t process, pid_t thread)
{
    struct contents line = read_small(lb_proc_path(process, thread, "schedstat").text);
    char *rest;
    struct lb_task_times times = {.running_ns = strtoull(line.text, &rest, 10)};
    times.runnable_ns = strtoull(rest, &rest, 10);
    times.timeslices = strtoull(rest, NULL, 10);
    return times;
}

static struct lb_system_call system_call_in(const char *line, int error)
{
    char *rest;
    struct lb_system_call call = {.number = strtol(line, &rest, 10)};
    if (rest == line)
        return (struct lb_system_call){.number = -1, .error = error};
    for (size_t i = 0; call.number >= 0 && i < LB_COUNT(call.arguments); i++)
        call.arguments[i] = strtoull(rest, &rest, 16);
    call.stack_pointer = strtoull(rest, &rest, 16);
    call.program_counter = strtoull(rest, NULL, 16);
    return call;
}

bool lb_awaits_work(long call)
{
#ifdef SYS_epoll_wait
    if (call == SYS_epoll_wait)
        return true;
#endif
#ifdef SYS_epoll_pwait2
    if (call == SYS_epoll_pwait2)
        return true;
#endif
    return call == SYS_epoll_pwait || call == SYS_accept || call == SYS_accept4;
}

struct lb_system_call lb_read_system_call(pid_t process, pid_t thread)
{
    const struct contents line = read_small(lb_proc_path(process, thread, "syscall").text);
    return system_call_in(line.text, line.error);
}

struct lb_system_call lb_reread_system_call(int file)
{
    char line[256] = {0};
    return system_call_in(line, pread(file, line, sizeof(line) - 1, 0) < 0 ? errno : 0);
}

pid_t lb_latest_pid(void)
{
    const struct contents load = read_small("/proc/loadavg");
    const char *last_field = strrchr(load.text, ' ');
    return last_field ? (pid_t)strtol(last_field, NULL, 10) : 0;
}
