#include "measuring/machine/threads.h"

#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "support/clock.h"

int lb_start_thread(pthread_t *thread, void *(*body)(void *), void *argument)
{
    const size_t stack_bytes = (size_t)512 * 1024;
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    error = pthread_attr_setstacksize(&attributes, stack_bytes);
    if (!error)
        error = pthread_create(thread, &attributes, body, argument);
    LB_MUST(pthread_attr_destroy(&attributes));
    return error;
}

void lb_ask_for_short_slices(void)
{
    /* The first version of the kernel's struct sched_attr, which older libcs do not declare. */
    struct {
        uint32_t size, policy;
        uint64_t flags;
        int32_t nice;
        uint32_t priority;
        uint64_t runtime, deadline, period;
    } attributes = {0};
    if (syscall(SYS_sched_getattr, 0, &attributes, sizeof(attributes), 0) != 0 ||
        attributes.policy != SCHED_OTHER)
        return;
    attributes.runtime = 100 * LB_US;
    (void)syscall(SYS_sched_setattr, 0, &attributes, 0); /* a refusal costs only promptness */
}

uint64_t lb_thread_cpu_ns(pthread_t thread)
{
    clockid_t clock;
    LB_MUST(pthread_getcpuclockid(thread, &clock));
    return lb_clock_ns(clock);
}

bool lb_thread_is_asleep(pid_t process, pid_t thread)
{
    char text[128];
    (void)snprintf(text, sizeof(text), "/proc/%d/task/%d/stat", process, thread);
    const int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return true;
    const ssize_t length = read(file, text, sizeof(text) - 1);
    (void)close(file); /* only read from */
    if (length <= 0)
        return true;
    text[length] = '\0';
    const char *after_name = strrchr(text, ')');
    return !after_name || !after_name[1] || (after_name[2] != 'R' && after_name[2] != 'D');
}

size_t lb_count_threads(void)
{
    /* Each thread's folder adds a link to the two that any folder has. */
    struct stat folder;
    return stat("/proc/self/task", &folder) == 0 && folder.st_nlink > 2 ? folder.st_nlink - 2 : 0;
}

bool lb_process_is_asleep(pid_t process)
{
    char path[64];
    (void)snprintf(path, sizeof(path), "/proc/%d/task", process);
    DIR *threads = opendir(path);
    if (!threads)
        return true;
    bool asleep = true;
    for (const struct dirent *entry; asleep && (entry = readdir(threads));)
        asleep = lb_thread_is_asleep(process, (pid_t)strtol(entry->d_name, NULL, 10));
    (void)closedir(threads); /* only read from */
    return asleep;
}
