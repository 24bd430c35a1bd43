#include "measuring/outside/access.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/message.h"
#include "base/text.h"
#include "measuring/outside/threads.h"
#include "measuring/program/elf.h"
#include "measuring/program/libdw.h"

static long yama_scope(void)
{
    char *text = lb_read_file("/proc/sys/kernel/yama/ptrace_scope", NULL);
    const long scope = text ? strtol(text, NULL, 10) : 0;
    lb_pool_free(text);
    return scope;
}

const char *lb_why_hidden(pid_t process)
{
    const long scope = yama_scope();
    struct stat file;
    if (scope >= 3)
        return "kernel.yama.ptrace_scope is 3, which denies everyone permission until a reboot";
    if (geteuid() == 0)
        return "even root lacks the permission here, which is CAP_SYS_PTRACE; give a container "
               "--cap-add SYS_PTRACE, or run lockbench on its host";
    if (lb_is_other_user(process))
        return "it runs as another user, so permission is lacking; run lockbench with sudo";
    if (stat(lb_proc_path(process, 0, "syscall").text, &file) == 0 && file.st_uid != geteuid())
        return "it has changed its user or made itself undumpable, so permission is lacking; run "
               "lockbench with sudo";
    if (scope == 1)
        return "kernel.yama.ptrace_scope is 1, which gives permission only for descendants; run "
               "lockbench with sudo, or start the program with 'lockbench profile --'";
    return "the system's policy denies permission; run lockbench with sudo";
}

/* The first thread may have ended. */
static pid_t living_thread_of(pid_t id)
{
    struct lb_watched_process process = {.id = id};
    lb_list_threads(&process, 0, &(uint32_t){0});
    for (size_t i = 0; i < process.threads.count; i++)
        if (lb_read_details(id, process.threads.at[i].id).has_memory)
            return process.threads.at[i].id;
    return id;
}

static void require_readable(pid_t process, const char *name)
{
    const pid_t thread = living_thread_of(process);
    const struct lb_system_call call = lb_read_system_call(process, thread);
    if (call.error == ENOENT && lb_read_status(process, thread).state)
        lb_die(LB_EXIT_USAGE, "cannot watch %s: this kernel has no /proc/PID/syscall", name);
    /* A sandbox may forbid the one means and not the other. Address 0 is never there to be read. */
    unsigned char byte;
    errno = 0;
    const bool is_denied =
        !lb_read_memory(thread, 0, &byte, 1) && (errno == EPERM || errno == ENOSYS);
    if (call.error == EPERM || call.error == EACCES || is_denied)
        lb_die(LB_EXIT_USAGE, "cannot watch %s: %s", name, lb_why_hidden(process));
}

void lb_require_watchable(pid_t process)
{
    const struct lb_task_details details = lb_read_details(process, 0);
    const struct lb_task_status status = lb_read_status(process, 0);
    const char *name = lb_format("process %d (%s)", process, lb_as_utf8(lb_one_line(status.name)));
    if (!details.state)
        lb_die(LB_EXIT_USAGE,
               kill(process, 0) != 0 && errno == EPERM
                   ? "/proc hides process %d from you; run lockbench with sudo"
                   : "there is no process %d",
               process);
    if (details.process != process)
        lb_die(LB_EXIT_USAGE, "%d is a thread of process %d; give --pid %d", process,
               details.process, details.process);
    if (process == getpid())
        lb_die(LB_EXIT_USAGE, "process %d is this lockbench", process);
    if (!lb_is_living(&status))
        lb_die(LB_EXIT_USAGE, "%s has ended", name);
    if (status.is_of_kernel)
        lb_die(LB_EXIT_USAGE, "%s is a thread of the kernel, which has no futexes", name);
    if (details.tracer)
        lb_die(LB_EXIT_USAGE,
               "a debugger or tracer, '%s' (%d), is attached to %s, and its stops would pass for "
               "waits; detach it first",
               lb_as_utf8(lb_one_line(lb_read_status(details.tracer, 0).name)), details.tracer,
               name);
    require_readable(process, name);
    if (lb_read_elf(lb_proc_path(process, 0, "exe").text).is_foreign)
        lb_die(LB_EXIT_USAGE, "%s is built for another word size than this lockbench", name);
    if (lb_load_libdw())
        lb_die(LB_EXIT_USAGE, "--pid needs libdw to read stacks; %s", lb_load_libdw());
}
