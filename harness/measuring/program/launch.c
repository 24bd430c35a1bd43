#include "measuring/program/launch.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/message.h"
#include "format/scenario.h"
#include "measuring/process/interrupts.h"
#include "measuring/program/reaper.h"
#include "support/clock.h"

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

/* After setsid, the program gets no signal from our terminal, and we get none from the program. */
static bool detach(void)
{
    const int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
    return input >= 0 && setsid() >= 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
           dup2(input, STDIN_FILENO) >= 0;
}

static bool redirect(int output, bool drops_stdout)
{
    const int standard = drops_stdout ? open("/dev/null", O_WRONLY | O_CLOEXEC) : output;
    return output < 0 || (dup2(standard, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0);
}

/* Returns only on failure, with an errno value. */
static int be_program(const struct lb_launch *launch, int output)
{
    sigset_t none;
    /* lockbench ignores these two for its own sake, and the program would inherit that. */
    lb_set_signal_action(SIGXFSZ, SIG_DFL);
    lb_set_signal_action(SIGPIPE, SIG_DFL);
    if (!keep_to(launch->cpus) || !(launch->shares_terminal || detach()) ||
        !redirect(output, launch->drops_stdout) || sigemptyset(&none) != 0 ||
        sigprocmask(SIG_SETMASK, &none, NULL) != 0)
        return errno;
    return lb_become(launch->command, launch->environment);
}

/* `failure` is closed by a successful exec; otherwise it carries the cause. */
__attribute__((noreturn)) static void
be_reaper(const struct lb_reaper *reaper, const struct lb_launch *launch, int output, int failure)
{
    const bool can_reap = lb_become_reaper(reaper);
    /* Before the fork, since the program may have the CPU well before we get it back. */
    reaper->news->started_at = lb_now();
    const pid_t first = can_reap ? fork() : -1;
    if (first <= 0) {
        const int error = first < 0 ? errno : be_program(launch, output);
        _exit(write(failure, &error, sizeof(error)) < 0 ? 126 : 127);
    }
    reaper->news->first = first;
    LB_MUST_SYS(close(failure));
    lb_reap(reaper);
}

static int open_output(const char *path)
{
    const int output =
        path ? open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666) : -1;
    if (path && output < 0)
        lb_die(LB_EXIT_FAILED, "cannot write '%s': %s", path, strerror(errno));
    return output;
}

struct lb_tree lb_launch(const struct lb_launch *launch)
{
    const int output = open_output(launch->output);
    const struct lb_reaper reaper = {.lockbench = getpid(),
                                     .news =
                                         mmap(NULL, sizeof(*reaper.news), PROT_READ | PROT_WRITE,
                                              MAP_SHARED | MAP_ANONYMOUS, -1, 0),
                                     .board = launch->board,
                                     .is_detached = !launch->shares_terminal};
    if (reaper.news == MAP_FAILED)
        lb_out_of_memory();
    /* If it was inherited as ignored, there would be no status to wait for. */
    lb_set_signal_action(SIGCHLD, SIG_DFL);
    (void)fflush(NULL); /* Errors stay on the streams. */
    int failure[2];
    const pid_t child = pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        lb_die(LB_EXIT_FAILED, "cannot start a child process: %s", strerror(errno));
    if (child == 0)
        be_reaper(&reaper, launch, output, failure[1]);
    int error = 0;
    LB_MUST_SYS(close(failure[1]));
    LB_MUST_SYS(TEMP_FAILURE_RETRY(read(failure[0], &error, sizeof(error))));
    LB_MUST_SYS(close(failure[0]));
    if (output >= 0)
        LB_MUST_SYS(close(output));
    if (error)
        lb_refuse_command(launch->command, error);
    return (struct lb_tree){.reaper = child, .news = reaper.news};
}
