#include "measuring/program/launch.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"
#include "format/scenario.h"
#include "measuring/process/interrupts.h"
#include "measuring/process/procfs.h"
#include "support/clock.h"

struct lb_board lb_make_board(size_t size)
{
    const char *name = lb_format("lockbench-%" PRIx64, lb_now());
    const int file = memfd_create(name, MFD_CLOEXEC);
    void *memory = file >= 0 && ftruncate(file, (off_t)size) == 0
                       ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                       : MAP_FAILED;
    if (memory == MAP_FAILED)
        lb_die(LB_EXIT_FAILED, "cannot make memory to share with the program: %s", strerror(errno));
    return (struct lb_board){.memory = memory,
                             .address = lb_format("/proc/%d/fd/%d %s", getpid(), file, name)};
}

static char **terminated(lb_strings strings)
{
    char **array = LB_NEW(char *, strings.count + 1);
    for (size_t i = 0; i < strings.count; i++)
        array[i] = lb_duplicate(strings.at[i]);
    return array;
}

int lb_become(const struct lb_command_line *command, lb_strings environment)
{
    (void)execve(command->path, terminated(command->words), terminated(environment));
    return errno;
}

static bool keep_to(lb_numbers cpus)
{
    static cpu_set_t set[(LB_MAX_CPU + 1) / CPU_SETSIZE];
    for (size_t i = 0; i < cpus.count; i++)
        CPU_SET_S(cpus.at[i], sizeof(set), set);
    return !cpus.count || sched_setaffinity(0, sizeof(set), set) == 0;
}

/* After setsid, the program gets no signal from our terminal, and all of it can be killed. */
static bool detach(int output)
{
    const int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
    return input >= 0 && setsid() >= 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
           dup2(input, STDIN_FILENO) >= 0 && dup2(output, STDOUT_FILENO) >= 0 &&
           dup2(output, STDERR_FILENO) >= 0;
}

/* Returns only on failure, with an errno value. */
static int be_program(const struct lb_launch *launch, int output)
{
    sigset_t none;
    /* lockbench ignores these two for its own sake, and the program would inherit that. */
    lb_set_signal_action(SIGXFSZ, SIG_DFL);
    lb_set_signal_action(SIGPIPE, SIG_DFL);
    if (!keep_to(launch->cpus) || (output >= 0 && !detach(output)) || sigemptyset(&none) != 0 ||
        sigprocmask(SIG_SETMASK, &none, NULL) != 0)
        return errno;
    return lb_become(launch->command, launch->environment);
}

pid_t lb_launch(const struct lb_launch *launch)
{
    const int output =
        launch->output
            ? open(launch->output, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666)
            : -1;
    if (launch->output && output < 0)
        lb_die(LB_EXIT_FAILED, "cannot write '%s': %s", launch->output, strerror(errno));
    /* If it was inherited as ignored, there would be no status to wait for. */
    lb_set_signal_action(SIGCHLD, SIG_DFL);
    (void)fflush(NULL); /* Errors stay on the streams. */
    int failure[2];     /* closed by a successful exec; otherwise it carries the cause */
    const pid_t child = pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        lb_die(LB_EXIT_FAILED, "cannot start a child process: %s", strerror(errno));
    int error = 0;
    if (child == 0) {
        error = be_program(launch, output);
        _exit(write(failure[1], &error, sizeof(error)) < 0 ? 126 : 127);
    }
    LB_MUST_SYS(close(failure[1]));
    LB_MUST_SYS(TEMP_FAILURE_RETRY(read(failure[0], &error, sizeof(error))));
    LB_MUST_SYS(close(failure[0]));
    if (output >= 0)
        LB_MUST_SYS(close(output));
    if (error)
        lb_refuse_command(launch->command, error);
    return child;
}

void lb_adopt_orphans(void)
{
    if (prctl(PR_SET_CHILD_SUBREAPER, 1) != 0)
        lb_die(LB_EXIT_FAILED, "cannot keep track of the program's children: %s", strerror(errno));
}

bool lb_is_descendant(pid_t process)
{
    while (process > 0)
        if ((process = lb_read_status(process, 0).parent) == getpid())
            return true;
    return false;
}

/* Returns whether it killed any. Their own children then become ours. */
static bool kill_children(void)
{
    bool has_killed = false;
    DIR *processes = opendir("/proc");
    for (const struct dirent *entry; processes && (entry = readdir(processes));) {
        const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        if (process > 0 && lb_read_status(process, 0).parent == getpid() &&
            kill(process, SIGKILL) == 0) {
            LB_MUST_SYS(TEMP_FAILURE_RETRY(waitpid(process, NULL, 0)));
            has_killed = true;
        }
    }
    if (processes)
        (void)closedir(processes); /* only read from */
    return has_killed;
}

bool lb_kill_descendants(void)
{
    for (pid_t ended; (ended = waitpid(-1, NULL, WNOHANG)) >= 0;)
        if (ended == 0 && !kill_children())
            return false;
    return true;
}
